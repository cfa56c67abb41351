//! Carries a file's results from the workers, who finish chunks in any order, to the calling
//! thread, which gets them in the order of the file.
//!
//! A thread reserves a place in a queue when it reads a chunk, and fills it when it has hashed that.

use std::sync::mpsc::{Receiver, Sender, SyncSender, channel, sync_channel};

use super::Event;
use crate::Result;
use crate::formats::sequence::Summary;

/// The place of one chunk's outputs. It may be dropped unfilled.
pub(super) type Promise<T> = Sender<T>;

/// How a file ended.
pub(super) struct Ending<T> {
    /// From [`Work::end`](super::Work::end).
    pub output: Option<T>,
    pub summary: Result<Summary>,
}

/// The side of whichever thread reads the file.
pub(super) struct Outbox<T> {
    places: SyncSender<Receiver<T>>,
    pub ending: Sender<Ending<T>>,
}

/// The calling thread's side.
pub(super) struct Inbox<T> {
    places: Receiver<Receiver<T>>,
    ending: Receiver<Ending<T>>,
}

/// The two sides for one file, with room for this many chunks that are not yet delivered.
pub(super) fn connect<T>(room: usize) -> (Outbox<T>, Inbox<T>) {
    let (send_place, places) = sync_channel(room);
    let (send_ending, ending) = channel();
    let outbox = Outbox {
        places: send_place,
        ending: send_ending,
    };
    (outbox, Inbox { places, ending })
}

impl<T> Outbox<T> {
    /// Reserves the next place, and waits for delivery if there is no room. Only the thread with
    /// the file's baton may wait so, which leaves one for the file that is being delivered.
    pub fn reserve(&self) -> Promise<T> {
        let (promise, place) = channel();
        // This fails only if the run is over, and then nobody wants the output.
        drop(self.places.send(place));
        promise
    }
}

impl<T> Inbox<T> {
    /// Passes on each of the file's events as it becomes due, up to the file's end.
    pub fn drain(self, mut deliver: impl FnMut(Event<T>) -> Result<()>) -> Result<()> {
        for output in self.places.iter().flatten() {
            deliver(Event::Output(output))?;
        }
        let ending = self
            .ending
            .recv()
            .expect("every file ends unless the run is cancelled");
        if let Some(output) = ending.output {
            deliver(Event::Output(output))?;
        }
        deliver(Event::End(ending.summary))
    }
}
