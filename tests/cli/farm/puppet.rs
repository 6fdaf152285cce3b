//! A worker whose every message the test decides.

use cellfarm_campaign::results::{Batch, Fault};
use cellfarm_proto::v1::tasks_client::TasksClient;
use cellfarm_proto::v1::worker_message::Kind;
use cellfarm_proto::v1::{Finished, Heartbeat, Hello, Offer, Orders, Task, Ticket, WorkerMessage};
use cellfarm_proto::{Access, FEATURES_HEADER, PROTOCOL_VERSION};
use tokio::sync::mpsc;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::{Request, Status, Streaming};

use super::harness::RUNTIME;

pub struct Puppet {
    outbox: mpsc::UnboundedSender<WorkerMessage>,
    inbox: Streaming<Orders>,
}

pub fn hello(process: u64) -> Hello {
    let fingerprint = cellfarm_radio::fingerprint();
    let (release, name) = ("0.0.1".into(), "puppet".into());
    Hello { protocol_version: PROTOCOL_VERSION, fingerprint, release, name, process, memory_bytes: u64::MAX }
}

/// Results in which every drop of the ticket has panicked.
pub fn panicked(ticket: Ticket) -> Finished {
    let mut batch = Batch::new(ticket.first_drop, ticket.users as usize, ticket.link_level);
    (0..ticket.drops).for_each(|_| batch.push_failed(Fault::Panic));
    let batches = vec![batch.encode(); ticket.series.len() / 16];
    Finished { drops: ticket.drops, batches, elapsed_us: 1000, ticket: Some(ticket) }
}

impl Puppet {
    /// Joins with one thread and no features, as a worker of the first release does.
    pub fn join(access: &Access, process: u64) -> Self {
        Self::announcing(access, process, None)
    }

    pub fn announcing(access: &Access, process: u64, features: Option<&str>) -> Self {
        let (outbox, queued) = mpsc::unbounded_channel();
        outbox.send(WorkerMessage { kind: Some(Kind::Hello(hello(process))) }).unwrap();
        let inbox = RUNTIME.block_on(async {
            let mut client = TasksClient::new(access.connect().await.unwrap());
            let mut request = Request::new(UnboundedReceiverStream::new(queued));
            if let Some(features) = features {
                request.metadata_mut().insert(FEATURES_HEADER, features.parse().unwrap());
            }
            client.work(request).await.unwrap().into_inner()
        });
        let puppet = Self { outbox, inbox };
        puppet.send(Kind::Offer(Offer { threads: 1 }));
        puppet
    }

    pub fn send(&self, kind: Kind) {
        self.outbox.send(WorkerMessage { kind: Some(kind) }).unwrap();
    }

    pub fn heartbeat(&self) {
        self.send(Kind::Heartbeat(Heartbeat {}));
    }

    pub fn ticket(&mut self) -> Ticket {
        self.task().ticket.unwrap()
    }

    /// Waits for a task.
    pub fn task(&mut self) -> Task {
        loop {
            let orders = RUNTIME.block_on(self.inbox.message()).unwrap().expect("the session has ended");
            if let Some(task) = orders.tasks.into_iter().next() {
                return task;
            }
        }
    }

    /// Waits until the coordinator ends the session with an error.
    pub fn refusal(mut self) -> Status {
        loop {
            match RUNTIME.block_on(self.inbox.message()) {
                Ok(orders) => assert!(orders.is_some(), "the session ended without an error"),
                Err(status) => return status,
            }
        }
    }
}
