//! Attempts that take turns on one thread. Effort is counted and not timed, so a run takes the same course each time.

use crate::budget;

/// How a turn ends, unless its effort runs out first.
pub(crate) enum Turn<A> {
    /// The exact answer.
    Answer(A),
    /// No answer yet. What has been proved of one side is left in the context, for the others to use.
    NotYet,
    /// This attempt will never answer.
    Withdrawn,
}

/// One way to an answer, which can be stopped and resumed. `C` is what all attempts at a question share.
pub(crate) trait Attempt<C: ?Sized = ()> {
    type Answer;

    /// For the log.
    fn name(&self) -> String;

    /// The length of its next turn, as a multiple of the round's effort. With 0 it sits the round out.
    fn share(&self, _context: &C) -> f64 {
        1.0
    }

    /// Goes on with the work. Any [`budget::spend`] may unwind, which must leave the attempt fit to be resumed.
    fn resume(&mut self, context: &mut C) -> Turn<Self::Answer>;
}

/// An attempt with a fixed share, whose work is all kept in the context.
struct Task<'a, C, A> {
    name: &'static str,
    share: f64,
    work: &'a dyn Fn(&mut C) -> Turn<A>,
}

impl<C, A> Attempt<C> for Task<'_, C, A> {
    type Answer = A;

    fn name(&self) -> String {
        self.name.to_owned()
    }

    fn share(&self, _: &C) -> f64 {
        self.share
    }

    fn resume(&mut self, context: &mut C) -> Turn<A> {
        (self.work)(context)
    }
}

/// A name, a share and the work of a [`Task`].
type Entry<'a, C, A> = (&'static str, f64, &'a dyn Fn(&mut C) -> Turn<A>);

/// Gives out turns in rounds of growing effort. It can itself be stopped and resumed, so attempts may nest.
#[derive(Clone, Debug)]
pub(crate) struct Scheduler {
    /// What the attempts are about, for the log.
    question: &'static str,
    effort: u64,
    growth: f64,
    /// The attempt whose turn it is.
    due: usize,
}

impl Scheduler {
    /// The first round allows `effort`, and each later one `growth` times as much as the last.
    pub fn new(question: &'static str, effort: u64, growth: impl Into<f64>) -> Scheduler {
        let growth = growth.into();
        debug_assert!(effort > 0 && growth > 1.0, "every attempt must get as much effort as it needs in the end");
        Scheduler { question, effort, growth, due: 0 }
    }

    /// The first answer of some tasks, one of which never withdraws.
    pub fn race<C, A>(&mut self, context: &mut C, tasks: &[Entry<C, A>]) -> A {
        let mut tasks = tasks.iter().map(|&(name, share, work)| Task { name, share, work }).collect();
        self.run(&mut tasks, context).expect("one task never withdraws").1
    }

    /// The first answer, with the index of the attempt that gave it, or `None` once all have withdrawn.
    /// Those that withdraw are removed. The last one left runs without turns.
    pub fn run<C: ?Sized, A: Attempt<C>>(
        &mut self,
        attempts: &mut Vec<A>,
        context: &mut C,
    ) -> Option<(usize, A::Answer)> {
        while !attempts.is_empty() {
            if self.due >= attempts.len() {
                (self.due, self.effort) = (0, (self.effort as f64 * self.growth).ceil() as u64);
            }
            let alone = attempts.len() == 1;
            let attempt = &mut attempts[self.due];
            let (before, allowed) = (budget::spent(), (self.effort as f64 * attempt.share(context)).ceil() as u64);
            let turn = match (alone, allowed) {
                (true, _) => attempt.resume(context),
                (false, 0) => Turn::NotYet,
                (false, _) => budget::attempt(allowed, || attempt.resume(context)).unwrap_or(Turn::NotYet),
            };
            let note =
                |end| log::debug!("{}: {} {end}, effort {}", self.question, attempt.name(), budget::spent() - before);
            match turn {
                Turn::Answer(answer) => {
                    note("answers");
                    return Some((self.due, answer));
                }
                Turn::Withdrawn => {
                    note("withdraws");
                    attempts.remove(self.due);
                }
                Turn::NotYet => {
                    if allowed > 0 {
                        note("pauses");
                    }
                    self.due += 1;
                }
            }
        }
        None
    }
}
