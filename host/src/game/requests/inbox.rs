//! Keeping each client to a pace.
//!
//! Packets arrive in bursts, so one that comes too soon is not refused: it waits, and those behind
//! it keep their order.

use std::collections::VecDeque;
use std::time::Duration;

use torus_protocol::ClientPacket;
use torus_vm::Context;

use super::session;
use crate::game::ClientId;
use crate::game::shard::Access;
use crate::world::WorldTime;

/// A client is closed when this many requests are waiting. Only the small ones may pile up high.
const MOST_WAITING: usize = 1024;
const MOST_WAITING_BEFORE_A_LARGE_ONE: usize = 64;

/// How far ahead of its pace a client may be in each kind of request.
const STEP_CREDIT: Duration = Duration::from_secs(1);
const SPEECH_CREDIT: Duration = Duration::from_secs(2);
const RESYNC_CREDIT: Duration = Duration::from_secs(2);

/// When a client has earned the requests of one kind that it has made.
#[derive(Clone, Copy, Default)]
pub(super) struct Pace(WorldTime);

impl Pace {
    pub(super) fn spend(&mut self, now: WorldTime, cost: Duration) {
        self.0 = self.0.max(now).after(cost);
    }

    /// How long the next request must wait.
    pub(super) fn wait(self, now: WorldTime, credit: Duration) -> Duration {
        self.0.since(now).saturating_sub(credit)
    }
}

#[derive(Default)]
pub(crate) struct Inbox {
    waiting: VecDeque<ClientPacket>,
    pub(super) steps: Pace,
    pub(super) speech: Pace,
    pub(super) resyncs: Pace,
    pub(super) lifts: Pace,
}

impl Inbox {
    fn wait(&self, packet: &ClientPacket, now: WorldTime) -> Duration {
        match packet {
            ClientPacket::Walk { .. } => self.steps.wait(now, STEP_CREDIT),
            ClientPacket::Speech(_) | ClientPacket::Party(_) => self.speech.wait(now, SPEECH_CREDIT),
            ClientPacket::Resync => self.resyncs.wait(now, RESYNC_CREDIT),
            _ => Duration::ZERO,
        }
    }
}

fn may_be_large(packet: &ClientPacket) -> bool {
    use ClientPacket::*;
    match packet {
        Speech(speech) => !super::speech::is_within_limits(speech),
        Buy { .. } | Sell { .. } => true,
        Party(request) => request.text.chars().count() > super::speech::MOST_CHARACTERS,
        _ => matches!(
            packet,
            GumpReply(_) | BookPages { .. } | BookHeader { .. } | PromptReply { .. } | Tooltips(_) | Command(_)
        ),
    }
}

pub(in crate::game) fn receive(cx: &mut Context, id: ClientId, packet: ClientPacket) {
    let Some(client) = cx.shard().clients.get_mut(id) else { return };
    let waiting = &mut client.inbox.waiting;
    if waiting.len() >= if may_be_large(&packet) { MOST_WAITING_BEFORE_A_LARGE_ONE } else { MOST_WAITING } {
        return session::expel(cx, id, "it sent requests far faster than a player can");
    }
    waiting.push_back(packet);
    if waiting.len() == 1 {
        serve(cx, id);
    }
}

/// Serves the clients whose turn has come.
pub(in crate::game) fn resume_due(cx: &mut Context) {
    let now = cx.world().now();
    while let Some(&(due, id)) = cx.shard().waiting.first().filter(|(due, _)| *due <= now) {
        cx.shard().waiting.remove(&(due, id));
        serve(cx, id);
    }
}

fn serve(cx: &mut Context, id: ClientId) -> Option<()> {
    let now = cx.world().now();
    loop {
        let shard = cx.shard();
        let inbox = &mut shard.clients.get_mut(id)?.inbox;
        let wait = inbox.wait(inbox.waiting.front()?, now);
        if !wait.is_zero() {
            shard.waiting.insert((now.after(wait), id));
            return Some(());
        }
        let packet = inbox.waiting.pop_front()?;
        shard.clients.answer_at_once(id);
        super::dispatch(cx, id, packet);
        crate::game::actions::settle(cx);
    }
}
