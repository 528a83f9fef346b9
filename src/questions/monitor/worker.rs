//! A thread of its own for the BDDs of a monitor: they belong to one thread, and need a deep stack.

use std::sync::mpsc::{Sender, channel};
use std::thread::JoinHandle;
use std::time::Instant;

use super::Stop;
use crate::budget;
use crate::portfolio::{self, Options};

type Job<S> = Box<dyn FnOnce(&mut Option<S>) + Send>;

/// Keeps a state `S`, which need not be `Send`, on another thread.
pub(super) struct Worker<S> {
    jobs: Sender<Job<S>>,
    thread: Option<JoinHandle<()>>,
    options: Options,
}

/// Whether work tells the listener of the options how it is getting on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reporting {
    Progress,
    Silent,
}

impl<S: 'static> Worker<S> {
    /// `make` gives the state, and something for the caller.
    pub fn start<T: Send + 'static>(
        options: &Options,
        make: impl FnOnce() -> (S, T) + Send + 'static,
    ) -> Result<(Worker<S>, T), Stop> {
        let (jobs, queue) = channel::<Job<S>>();
        let adopted = options.clone();
        let serve = move || {
            adopted.adopt();
            let mut state = None;
            queue.into_iter().for_each(|job| job(&mut state));
        };
        let thread = std::thread::Builder::new()
            .stack_size(budget::stack_bytes())
            .spawn(serve)
            .expect("the system can start a thread");
        let mut worker = Worker { jobs, thread: Some(thread), options: options.clone() };
        let result = worker.govern(Reporting::Progress, |state| {
            let (made, result) = make();
            *state = Some(made);
            result
        })?;
        Ok((worker, result))
    }

    /// Runs `work` within the limits, and waits for it.
    pub fn call<T: Send + 'static>(
        &mut self,
        reporting: Reporting,
        work: impl FnOnce(&mut S) -> T + Send + 'static,
    ) -> Result<T, Stop> {
        self.govern(reporting, |state| work(state.as_mut().expect("a worker that has started has a state")))
    }

    fn govern<T: Send + 'static>(
        &mut self,
        reporting: Reporting,
        work: impl FnOnce(&mut Option<S>) -> T + Send + 'static,
    ) -> Result<T, Stop> {
        let mut limits = self.options.limits(Instant::now());
        limits.listener.take_if(|_| reporting == Reporting::Silent);
        let (reply, answer) = channel();
        // If the thread has panicked, the job is dropped with its end of the channel.
        let _ = self.jobs.send(Box::new(move |state| drop(reply.send(budget::govern(&limits, "", || work(state))))));
        match answer.recv() {
            Ok(result) => result.map_err(|exhausted| Stop::Limit(portfolio::reason(&exhausted, &self.options))),
            Err(_) => match self.thread.take().map(JoinHandle::join) {
                Some(Err(bug)) => std::panic::resume_unwind(bug),
                _ => panic!("the thread of the monitor has ended"),
            },
        }
    }
}
