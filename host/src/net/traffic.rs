//! What has passed over the sockets since the start.

use crate::status::Counter;

#[derive(Default)]
pub(crate) struct Traffic {
    pub(crate) bytes_received: Counter,
    pub(crate) bytes_sent: Counter,
    pub(crate) packets_received: Counter,
    pub(crate) packets_delayed: Counter,
    pub(crate) connections_refused: Counter,
    pub(crate) slow_clients_dropped: Counter,
    pub(crate) logins: Counter,
    pub(crate) logins_refused: Counter,
}
