//! The queue from the world's thread to one client, bounded in bytes.

use std::sync::Arc;

use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc, oneshot};
use torus_protocol::Batch;

/// The world's end. Dropping it closes the connection, after what has been sent.
pub(crate) struct Outbox {
    parcels: mpsc::UnboundedSender<Parcel>,
    room: Arc<Semaphore>,
    capacity: u32,
    _open: oneshot::Sender<()>,
}

/// The connection's end.
pub(super) struct Deliveries {
    pub(super) parcels: mpsc::UnboundedReceiver<Parcel>,
    /// Ends when the outbox is dropped, however many parcels are still waiting.
    pub(super) closed: oneshot::Receiver<()>,
}

/// A batch, which takes up room until it is dropped.
pub(super) struct Parcel {
    batch: Batch,
    _room: OwnedSemaphorePermit,
}

impl Parcel {
    pub(super) fn batch(&self) -> &Batch {
        &self.batch
    }
}

/// The client reads too slowly, or not at all.
pub(crate) struct Full;

impl Outbox {
    pub(super) fn new(capacity: u32) -> (Self, Deliveries) {
        let (sender, parcels) = mpsc::unbounded_channel();
        let (open, closed) = oneshot::channel();
        let room = Arc::new(Semaphore::new(capacity as usize));
        (Self { parcels: sender, room, capacity, _open: open }, Deliveries { parcels, closed })
    }

    /// Never waits. An empty outbox takes a batch of any size.
    pub(crate) fn send(&self, batch: Batch) -> Result<(), Full> {
        let size = (batch.bytes().len() + size_of::<Parcel>()).min(self.capacity as usize) as u32;
        let room = self.room.clone().try_acquire_many_owned(size).map_err(|_| Full)?;
        // If the connection has ended, the news of it is already on its way to the world.
        _ = self.parcels.send(Parcel { batch, _room: room });
        Ok(())
    }
}
