//! The thread that writes a save, so that no frame waits for a disk.

use super::{
    fault::Fault,
    format::{Change, Database},
};
use crate::{Error, Result, SaveFault};
use std::{
    path::PathBuf,
    sync::{Arc, Mutex, PoisonError, mpsc},
    thread::JoinHandle,
};

enum Request {
    Write(Change),
    /// Answered once all before it is written, or has failed.
    Flush(mpsc::Sender<()>),
}

/// The error of the last attempt to write, until it has been reported.
type Failure = Arc<Mutex<Option<Error>>>;

pub(super) struct Writer {
    thread: Option<(mpsc::Sender<Request>, JoinHandle<()>)>,
    failure: Failure,
    path: PathBuf,
}

impl Writer {
    pub fn start(database: Database) -> Result<Self> {
        let (sender, requests) = mpsc::channel();
        let failure = Failure::default();
        let (path, shared) = (database.path().to_owned(), failure.clone());
        let thread = std::thread::Builder::new().name("orogen save".into());
        let thread = thread
            .spawn(move || serve(database, &requests, &shared))
            .map_err(|cause| Error::io(&path, cause))?;
        Ok(Self { thread: Some((sender, thread)), failure, path })
    }

    pub fn send(&self, change: Change) -> Result<()> {
        let earlier = self.take_failure();
        self.request(Request::Write(change)).and(earlier)
    }

    pub fn flush(&self) -> Result<()> {
        let (done, wait) = mpsc::channel();
        self.request(Request::Flush(done))?;
        wait.recv().map_err(|_| self.stopped())?;
        self.take_failure()
    }

    fn request(&self, request: Request) -> Result<()> {
        self.thread
            .as_ref()
            .and_then(|(sender, _)| sender.send(request).ok())
            .ok_or_else(|| self.stopped())
    }

    fn stopped(&self) -> Error {
        Fault(SaveFault::Storage, "the thread that writes the save has stopped".into())
            .at(&self.path)
    }

    fn take_failure(&self) -> Result<()> {
        self.failure.lock().unwrap_or_else(PoisonError::into_inner).take().map_or(Ok(()), Err)
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        let _ = self.flush();
        if let Some((sender, thread)) = self.thread.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}

/// Changes that queue up are written as one. One that fails is kept, and goes with the next.
fn serve(mut database: Database, requests: &mpsc::Receiver<Request>, failure: &Failure) {
    let mut unwritten: Option<Change> = None;
    while let Ok(first) = requests.recv() {
        let mut waiting = Vec::new();
        for request in std::iter::once(first).chain(requests.try_iter()) {
            match (request, &mut unwritten) {
                (Request::Write(change), Some(earlier)) => earlier.absorb(change),
                (Request::Write(change), None) => unwritten = Some(change),
                (Request::Flush(done), _) => waiting.push(done),
            }
        }
        if let Some(change) = &unwritten {
            let error = database.write(change).err();
            unwritten = unwritten.filter(|_| error.is_some());
            *failure.lock().unwrap_or_else(PoisonError::into_inner) = error;
        }
        for done in waiting {
            let _ = done.send(());
        }
    }
}
