//! A thread that keeps some state, and works on it for another thread. BDDs cannot leave their thread.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{Sender, channel};
use std::thread::Scope;

use crate::budget;

type Job<'s, State> = Box<dyn FnOnce(&mut State) + Send + 's>;

/// The thread ends when this is dropped and its jobs are done.
pub(crate) struct Host<'s, State> {
    jobs: Sender<Job<'s, State>>,
}

impl<'s, State: 's> Host<'s, State> {
    /// `None` if the system has no thread to give.
    pub fn spawn(scope: &'s Scope<'s, '_>, state: impl FnOnce() -> State + Send + 's) -> Option<Self> {
        let (jobs, queue) = channel::<Job<'s, State>>();
        let serve = move || {
            let mut state = state();
            queue.into_iter().for_each(|job| job(&mut state));
        };
        budget::spawn(scope, serve).map(|_| Host { jobs })
    }

    /// Has `job` done after those before it, and its result or its panic handed to `deliver`.
    pub fn start<T>(
        &self,
        job: impl FnOnce(&mut State) -> T + Send + 's,
        deliver: impl FnOnce(std::thread::Result<T>) + Send + 's,
    ) {
        let job = move |state: &mut State| deliver(catch_unwind(AssertUnwindSafe(|| job(state))));
        self.jobs.send(Box::new(job)).expect("a host outlives its handle");
    }

    /// Has `job` done, and waits for it.
    pub fn call<T: Send + 's>(&self, job: impl FnOnce(&mut State) -> T + Send + 's) -> T {
        let (sender, receiver) = channel();
        self.start(job, move |result| drop(sender.send(result)));
        receiver.recv().expect("every job delivers").unwrap_or_else(|bug| resume_unwind(bug))
    }
}
