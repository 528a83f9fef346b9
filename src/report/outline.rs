//! What is said about a counterexample, and in which order. The text and the page both follow it.

use super::timeline::Timeline;
use crate::engine::Info;
use crate::evidence::{Cause, Counterexample, Evidence, Run, Track};
use crate::model::Memory;

pub(super) enum Block {
    Paragraph(String),
    /// Values worth reading first, after the words that introduce them.
    Highlights(String, Vec<String>),
    Timeline(Timeline),
    /// A headline, and the evidence for it.
    Cause(String, Vec<Block>),
    /// The reasons on the run just shown.
    Deeper(Vec<Block>),
    Note(String),
}

/// What follows the summary.
pub(super) fn outline(example: &Counterexample) -> Vec<Block> {
    let highlights = example.highlights().map(|(words, values)| Block::Highlights(words, values));
    let run = Block::Timeline(Timeline::run(example, &Track::only(example.breaks_at), example.horizon));
    highlights.into_iter().chain([run]).chain(reasons(example)).collect()
}

/// The causes and notes of a run, and below each companion its own.
fn reasons(example: &Counterexample) -> Vec<Block> {
    let causes = example.causes.iter().map(|cause| Block::Cause(cause.headline(), evidence(&example.run, cause)));
    causes.chain(example.notes.iter().map(|note| Block::Note(note.sentence()))).collect()
}

fn evidence(run: &Run, cause: &Cause) -> Vec<Block> {
    let deeper = |other| Some(reasons(other)).filter(|blocks| !blocks.is_empty()).map(Block::Deeper);
    let mut blocks = vec![Block::Paragraph(cause.reading())];
    match &cause.evidence {
        Some(Evidence::Estimates(revelation)) => blocks.push(Block::Timeline(Timeline::revelation(cause, revelation))),
        Some(Evidence::Alternative(companion)) => {
            blocks.push(Block::Timeline(Timeline::pair(run, cause, companion)));
            blocks.extend(deeper(&companion.refutation));
        }
        Some(Evidence::Chain(links)) => {
            let mut before = (run, cause.step() - 1);
            for link in links {
                let (words, values) = link.likeness(before);
                let timeline = Timeline::run(&link.example, &Track::only(link.at), link.example.horizon);
                blocks.extend([Block::Highlights(words, values), Block::Timeline(timeline)]);
                blocks.extend(deeper(&link.example));
                before = (&link.example.run, link.at);
            }
        }
        None if cause.knows && !matches!(cause.memory, Memory::Common(_)) => {
            blocks.push(Block::Timeline(Timeline::observations(cause)));
        }
        None => {}
    }
    blocks
}

impl Info {
    /// The run into a dead end, with the sentence that introduces it.
    pub(super) fn dead_end(&self) -> Option<(String, Timeline)> {
        let run = self.dead_end_run.as_ref()?;
        let (len, example) = (run.prefix_len(), Counterexample::finite(run.clone(), 0));
        Some((format!("This run is in a dead end at step {len}."), Timeline::run(&example, &Track::only(len - 1), len)))
    }
}
