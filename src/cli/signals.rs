//! Ctrl-C and SIGTERM. Either one cancels the work, so that the command can print its results so far.

use std::io::{self, Read};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::sync::{Arc, LazyLock, Mutex};
use std::thread::{sleep, spawn};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::status::Status;
use super::terminal;

const POLL_EVERY: Duration = Duration::from_millis(50);
/// A second signal within this time is an echo of the first: `timeout` signals both a process and its group.
const GRACE: Duration = Duration::from_millis(500);
const CHUNK_BYTES: usize = 64 << 10;

static CANCEL: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
/// Whether the command is inside [`expendable`].
static EXPENDABLE: Mutex<bool> = Mutex::new(false);

/// Lets the first signal set [`cancel`], and a second one end the process.
pub fn listen() {
    let is_fatal = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        flag::register_conditional_shutdown(signal, 128 + signal, Arc::clone(&is_fatal))
            .and_then(|_| flag::register(signal, cancel()))
            .expect("these signals can be caught");
    }
    // Without this thread, the first signal still cancels the work.
    let _ = std::thread::Builder::new().spawn(move || {
        while !received() {
            sleep(POLL_EVERY);
        }
        sleep(GRACE);
        is_fatal.store(true, Ordering::Relaxed);
        loop {
            if let Ok(true) = EXPENDABLE.lock().as_deref() {
                terminal::say(format_args!("unknown: interrupted"));
                std::process::exit(Status::Unknown as i32);
            }
            sleep(POLL_EVERY);
        }
    });
}

/// The flag that a signal sets.
pub fn cancel() -> Arc<AtomicBool> {
    Arc::clone(&CANCEL)
}

pub fn received() -> bool {
    CANCEL.load(Ordering::Relaxed)
}

/// Runs `work` that has no results to keep and may block. If it does not heed a signal, the process ends.
pub fn expendable<T>(work: impl FnOnce() -> T) -> T {
    let mark = |value| *EXPENDABLE.lock().expect("nothing panics under this lock") = value;
    mark(true);
    let result = work();
    mark(false);
    result
}

/// An input that another thread waits for, so that a signal can end a read with an error.
pub struct Interruptible {
    chunks: Receiver<io::Result<Vec<u8>>>,
    chunk: io::Cursor<Vec<u8>>,
}

impl Interruptible {
    pub fn new(mut input: impl Read + Send + 'static) -> Interruptible {
        let (sender, chunks) = sync_channel(1);
        spawn(move || {
            let mut buffer = vec![0; CHUNK_BYTES];
            loop {
                let chunk = input.read(&mut buffer).map(|count| buffer[..count].to_vec());
                if chunk.as_ref().is_ok_and(Vec::is_empty) || sender.send(chunk).is_err() {
                    return;
                }
            }
        });
        Interruptible { chunks, chunk: io::Cursor::default() }
    }
}

impl Read for Interruptible {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.chunk.position() == self.chunk.get_ref().len() as u64 {
            match self.chunks.recv_timeout(POLL_EVERY) {
                // Ctrl-C also ends the writer of a pipe, whose last line may then be cut short.
                _ if received() => return Err(io::Error::other("interrupted")),
                Ok(chunk) => self.chunk = io::Cursor::new(chunk?),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        self.chunk.read(buffer)
    }
}
