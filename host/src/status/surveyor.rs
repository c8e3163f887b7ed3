//! Asking the world how it is, without keeping it from its players however often that is wanted.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Mutex;
use tokio::time::{Instant, sleep_until, timeout};

use super::{Detail, Survey};
use crate::shard::{Event, Inbox};

/// How long the world has to answer.
const PATIENCE: Duration = Duration::from_secs(3);

/// After a survey the world is left alone for this many times as long as it took, within bounds.
const REST_FACTOR: u32 = 50;
const SHORTEST_REST: Duration = Duration::from_millis(20);
const LONGEST_REST: Duration = Duration::from_secs(1);

pub(super) struct Surveyor {
    world: Inbox,
    detail: Detail,
    latest: Mutex<Option<Latest>>,
}

struct Latest {
    asked: Instant,
    rested: Instant,
    survey: Option<Arc<Survey>>,
}

impl Surveyor {
    pub(super) fn new(world: Inbox, detail: Detail) -> Self {
        Self { world, detail, latest: Mutex::default() }
    }

    /// A survey from after this call, which those who wait together share. `None` if the world is stuck.
    pub(super) async fn survey(&self) -> Option<Arc<Survey>> {
        let wanted = Instant::now();
        let mut latest = self.latest.lock().await;
        if let Some(latest) = &*latest {
            if latest.asked >= wanted {
                return latest.survey.clone();
            }
            sleep_until(latest.rested).await;
        }
        let asked = Instant::now();
        let answer = timeout(PATIENCE, self.world.ask(|reply| Event::Survey { detail: self.detail, reply })).await;
        let survey = answer.ok().and_then(Result::ok).map(Arc::new);
        let rest = survey.as_ref().map_or(Duration::ZERO, |survey| survey.effort * REST_FACTOR);
        let rested = Instant::now() + rest.clamp(SHORTEST_REST, LONGEST_REST);
        latest.insert(Latest { asked, rested, survey }).survey.clone()
    }
}
