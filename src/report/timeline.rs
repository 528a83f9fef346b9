//! Lays runs out side by side, with repetitions folded. All three forms show these timelines.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::highlights::short_names;
use super::wording::shortened_count;
use crate::evidence::{
    Cause, Counterexample, EVENT, EstimateHistory, ExplainedAlternative, FOREVER, Index, Piece, Row, Run, Track, Truth,
    View,
};
use crate::model::Value;

/// Repetitions of several steps that come to no more than this are written out.
const UNROLLED: Index = 12;
/// So many equal steps in a row are written once.
const FOLDED: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Subformulas; an open truth value is [`Value::Absent`].
    Truth,
    Variables,
    /// What a synchronous agent sees.
    Seen,
    /// What an asynchronous agent sees: only the true ones count.
    Noticed,
    /// Unseen variables on which two runs differ, in the first and in the second.
    First,
    Second,
    /// Unseen variables on which they agree.
    Common,
    Estimate,
}

/// Named values that belong together.
pub(super) struct Band {
    pub kind: Kind,
    pub title: String,
    pub names: Vec<String>,
    /// The same, as a brief table has them.
    pub short_names: Vec<String>,
    /// For each name, how much it says about the failure.
    pub interest: Vec<u8>,
    /// `None` where the band's run takes no step.
    pub rows: Track<Option<Row>>,
}

impl Band {
    fn new(kind: Kind, title: &str, names: Vec<String>, rows: Track<Option<Row>>) -> Band {
        let first = rows.values().flatten().next();
        let changes =
            |lane: usize| rows.values().flatten().any(|row| first.is_some_and(|first| row[lane] != first[lane]));
        let interest = (0..names.len()).map(|lane| u8::from(changes(lane))).collect();
        Band { kind, title: title.to_owned(), interest, short_names: names.clone(), names, rows }
    }

    fn variables(kind: Kind, title: &str, run: &Run, rows: &Track<Option<Row>>, keep: impl Fn(usize) -> bool) -> Band {
        let kept: Vec<usize> = (0..run.names.len()).filter(|&lane| keep(lane)).collect();
        let rows = rows.map(|row| row.as_ref().map(|row| Arc::new(kept.iter().map(|&k| row[k].clone()).collect())));
        let (interest, short_names) = (run.interest(), short_names(&run.names));
        Band {
            interest: kept.iter().map(|&lane| interest[lane]).collect(),
            short_names: kept.iter().map(|&lane| short_names[lane].clone()).collect(),
            names: kept.iter().map(|&lane| run.names[lane].clone()).collect(),
            title: title.to_owned(),
            kind,
            rows,
        }
    }

    fn seen(agent: &str, view: &View, rows: Track<Option<Row>>) -> Band {
        let kind = if view.clocked { Kind::Seen } else { Kind::Noticed };
        Band {
            short_names: short_names(&view.names),
            ..Band::new(kind, &format!("{agent} sees"), view.names.clone(), rows)
        }
    }

    fn truth(title: &str, example: &Counterexample) -> Band {
        let truths = || example.subformulas.iter().map(|subformula| &subformula.truth);
        let shape = truths().fold(Track::repeat(0, example.horizon), |shape, truth| refine(&shape, truth));
        let value = |truth: Truth| if truth == Truth::Open { Value::Absent } else { Value::Bool(truth == Truth::True) };
        let mut rows = Track::default();
        for piece in shape.pieces() {
            rows.fill(piece.end, piece.period(), |at| Some(Arc::new(truths().map(|t| value(*t.at(at))).collect())));
        }
        let (names, interest) = example.subformulas.iter().map(|shown| (shown.text.clone(), shown.interest)).unzip();
        Band { interest, ..Band::new(Kind::Truth, title, names, rows.pad(FOREVER, None)) }
    }

    /// Whether the lane holds events, which are news each time that they happen.
    pub fn is_momentary(&self, lane: usize) -> bool {
        self.kind == Kind::Noticed || self.names[lane] == EVENT
    }

    pub fn row(&self, entry: &Entry) -> Option<&Row> {
        self.rows.at(entry.index).as_ref()
    }
}

/// One written step.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub index: Index,
    /// Its number in the first run, from 1, unless that run takes no step here.
    pub step: Option<Index>,
    /// How many equal steps it stands for.
    pub repeat: Index,
    /// It begins a loop of so many entries, gone through so many times ([`FOREVER`] for the cycle).
    pub opens: Option<(usize, Index)>,
    pub marked: bool,
}

impl Entry {
    /// Such as `4` or `4-1000`.
    pub fn label(&self) -> String {
        match self.step {
            Some(step) if self.repeat > 1 => format!("{step}-{}", step + self.repeat - 1),
            Some(step) => step.to_string(),
            None if self.repeat > 1 => format!("x{}", self.repeat),
            None => String::new(),
        }
    }
}

pub(super) struct Timeline {
    pub bands: Vec<Band>,
    pub entries: Vec<Entry>,
}

impl Timeline {
    /// The first `len` positions of a run, with the truth of the subformulas. `marks` are set apart.
    pub fn run(example: &Counterexample, marks: &Track<bool>, len: Index) -> Timeline {
        let run = &example.run;
        let variables = Band::variables(Kind::Variables, "variables", run, &present(&run.rows), |_| true);
        Timeline::new(vec![Band::truth("subformulas", example), variables], marks, &Track::repeat(true, len))
    }

    /// A run beside its companion. The marks are where the body of the K is false on the companion.
    pub fn pair(run: &Run, cause: &Cause, companion: &ExplainedAlternative) -> Timeline {
        let (other, alignment) = (&companion.refutation, abreast(&companion.alignment));
        let (first, second) = (alignment.map(|steps| steps.0), alignment.map(|steps| steps.1));
        let (ours, theirs) = (run.rows.spread(&first), other.run.rows.spread(&second));
        let differs = differences(&ours, &theirs, first.end(), &other.run.read);
        let unseen = |lane: usize| !cause.view.clocked || !cause.view.names.contains(&run.names[lane]);
        let truth = Band::truth("subformulas on the other run", other);
        let bands = vec![
            Band::seen(&cause.agent, &cause.view, cause.view.rows.spread(&first)),
            Band::variables(Kind::First, "this run, unseen", run, &ours, |lane| differs[lane]),
            Band::variables(Kind::Second, "other run, unseen", &other.run, &theirs, |lane| differs[lane]),
            Band { rows: truth.rows.spread(&second).map(|row| row.clone().flatten()), ..truth },
            Band::variables(Kind::Common, "the same in both", run, &ours, |lane| !differs[lane] && unseen(lane)),
        ];
        Timeline::new(bands, &companion.false_at.spread(&second).map(|&mark| mark == Some(true)), &first)
    }

    /// The observations that reveal, each with the states that are still possible after it.
    pub fn revelation(cause: &Cause, revelation: &EstimateHistory) -> Timeline {
        let samples = revelation.estimates.values().map(|estimate| estimate.samples.len()).max().unwrap_or(0);
        let describe = revelation.describer();
        let rows = revelation.estimates.map(|estimate| {
            let texts = [shortened_count(&estimate.count)].into_iter().chain(describe(&estimate.samples));
            let mut row: Vec<Value> = texts.map(Value::Symbol).collect();
            row.resize(samples + 1, Value::Absent);
            Some(Arc::new(row))
        });
        let names = ["states".to_owned()].into_iter().chain((1..=samples).map(|number| format!("example {number}")));
        let estimates = Band::new(Kind::Estimate, "still possible", names.collect(), rows);
        let bands = vec![Band::seen(&cause.agent, &cause.view, present(&cause.view.rows)), estimates];
        Timeline::new(bands, &cause.at, &Track::repeat(true, FOREVER))
    }

    /// What an agent sees until it knows.
    pub fn observations(cause: &Cause) -> Timeline {
        let seen = Band::seen(&cause.agent, &cause.view, present(&cause.view.rows));
        Timeline::new(vec![seen], &cause.at, &Track::repeat(true, cause.step()))
    }

    /// The numbers of at most about `limit` entries: the beginning, the first mark, the last loop and the end.
    pub fn excerpt(&self, limit: usize) -> Vec<usize> {
        let count = self.entries.len();
        let mark = self.entries.iter().position(|entry| entry.marked);
        let cycle = self.entries.iter().rposition(|entry| entry.opens.is_some());
        let near = |number: usize| {
            let (at_an_end, reach) = (number.min(count - 1 - number) < limit / 4, limit / 8);
            at_an_end || mark.into_iter().chain(cycle).any(|centre| centre.abs_diff(number) < reach)
        };
        // Saying that one or two are left out would take as much room.
        let between = |number: usize| (1..=2).any(|gap| near(number - gap) && near(number + 3 - gap));
        (0..count).filter(|&number| count <= limit || near(number) || between(number)).collect()
    }

    /// The band with the same variables in the other run.
    pub fn rival(&self, band: &Band) -> Option<&Band> {
        let faces =
            |other: Kind| matches!((band.kind, other), (Kind::First, Kind::Second) | (Kind::Second, Kind::First));
        self.bands.iter().find(|other| faces(other.kind))
    }

    /// For each entry, the number of the entry that opens its loop.
    pub fn loops(&self) -> Vec<Option<usize>> {
        let mut loops = vec![None; self.entries.len()];
        for (number, entry) in self.entries.iter().enumerate() {
            loops[number..][..entry.opens.map_or(0, |opens| opens.0)].fill(Some(number));
        }
        loops
    }

    /// Goes as far as all tracks do. `steps` tells where the first run takes a step.
    fn new(bands: Vec<Band>, marks: &Track<bool>, steps: &Track<bool>) -> Timeline {
        let flags = marks.zip(steps, |&mark, &step| usize::from(mark) * 2 + usize::from(step));
        let shape = bands.iter().fold(flags, |shape, band| refine(&shape, &band.rows));
        let (mut entries, mut taken) = (Vec::<Entry>::new(), 0);
        for (start, end, times) in shape.pieces().iter().flat_map(stretches) {
            let (first, before) = (entries.len(), taken);
            // Steps are folded once only, so that a reader meets no loop inside a loop but the cycle.
            let (repeat, times) = if end - start == 1 && times != FOREVER { (times, 1) } else { (1, times) };
            let folds = times == 1 || times == FOREVER;
            let indices: Vec<Index> = (start..end).collect();
            let runs = indices.chunk_by(|&a, &b| folds && shape.at(a) == shape.at(b));
            for equal in runs.flat_map(|run| run.chunks(if run.len() < FOLDED { 1 } else { run.len() })) {
                let (index, repeat) = (equal[0], repeat * equal.len() as Index);
                let step = steps.at(index).then_some(taken + 1);
                taken += Index::from(step.is_some()) * repeat;
                entries.push(Entry { index, step, repeat, opens: None, marked: *marks.at(index) });
            }
            if times > 1 {
                entries[first].opens = Some((entries.len() - first, times));
                taken = before.saturating_add((taken - before).saturating_mul(times));
            }
        }
        Timeline { bands, entries }
    }
}

/// A piece as ranges of positions, each with the number of times that it is gone through.
fn stretches(piece: &Piece<usize>) -> Vec<(Index, Index, Index)> {
    let (period, rounds) = (piece.period(), piece.len() / piece.period());
    let round = |times| (piece.start, piece.start + period, times);
    match piece.end {
        FOREVER => vec![round(FOREVER)],
        end if rounds > 1 && piece.len() > UNROLLED => vec![round(rounds), (piece.start + rounds * period, end, 1)],
        end => vec![(piece.start, end, 1)],
    }
}

/// For each variable, whether it tells two runs apart in the first `common` rows. If the second goes on alone,
/// what it goes on to do is the point: then those count too that change there, or that the formula reads.
fn differences(ours: &Track<Option<Row>>, theirs: &Track<Option<Row>>, common: Index, read: &[bool]) -> Vec<bool> {
    let mut differs = vec![false; read.len()];
    // Without a clock the runs step in turn, so each is compared as it stands.
    let latest = |rows: &Track<Option<Row>>| rows.scan(None, |last: &Option<Row>, row| row.clone().or(last.clone()));
    let mut compare = |a: &Option<Row>, b: &Option<Row>| {
        let pairs = a.iter().zip(b).flat_map(|(a, b)| a.iter().zip(b.iter()));
        pairs.zip(&mut differs).for_each(|((a, b), differs)| *differs |= a != b);
    };
    let theirs = latest(theirs);
    latest(ours).slice(0, common).zip(&theirs, &mut compare);
    if common < theirs.len() {
        theirs.slice(common, FOREVER).values().for_each(|row| compare(row, theirs.at(common - 1)));
        differs.iter_mut().zip(read).for_each(|(differs, read)| *differs |= read);
    }
    differs
}

/// Puts the silent steps that two runs take between two observations next to each other, in a run of ordinary length.
fn abreast(alignment: &Track<(bool, bool)>) -> Track<(bool, bool)> {
    if alignment.extent() > 1 << 16 {
        return alignment.clone();
    }
    let pair_up = |from: Index, to: Index| -> Vec<(bool, bool)> {
        let slots: Vec<(bool, bool)> = (from..to).map(|index| *alignment.at(index)).collect();
        let between = slots.chunk_by(|a, b| a.0 != a.1 && b.0 != b.1).flat_map(|silent| {
            let (first, second) = (silent.iter().filter(|s| s.0).count(), silent.iter().filter(|s| s.1).count());
            (0..first.max(second)).map(move |row| (row < first, row < second))
        });
        between.collect()
    };
    let turn = alignment.cycle().map_or(alignment.len(), |cycle| cycle.start);
    Track::lasso(pair_up(0, turn), pair_up(turn, alignment.extent()))
}

fn present(rows: &Track<Row>) -> Track<Option<Row>> {
    rows.map(|row| Some(row.clone()))
}

/// Numbers the pairs of values, so that the result repeats where both tracks do.
fn refine<T: Clone + Eq + Hash>(shape: &Track<usize>, values: &Track<T>) -> Track<usize> {
    let mut numbers = FxHashMap::default();
    shape.zip(values, |&number, value| {
        let fresh = numbers.len();
        *numbers.entry((number, value.clone())).or_insert(fresh)
    })
}
