//! Who is turned away, and that the others come to no harm.

use cellfarm_proto::Access;
use cellfarm_proto::v1::tasks_client::TasksClient;
use cellfarm_proto::v1::tasks_server::{Tasks, TasksServer};
use cellfarm_proto::v1::worker_message::Kind;
use cellfarm_proto::v1::{Finished, GainsChunk, GainsRequest, Hello, Orders, RunState, WorkerMessage};
use prost::Message;
use tokio_stream::StreamExt;
use tonic::transport::server::TcpIncoming;
use tonic::transport::{Identity, Server, ServerTlsConfig};
use tonic::{Code, Request, Response, Status, Streaming};

use super::harness::*;
use super::puppet::{Puppet, hello, panicked};
use crate::support::Sandbox;

fn worker_with(sandbox: &Sandbox, access: &Access) -> Process {
    sandbox.write("altered.toml", access.to_toml());
    Process::start(sandbox, &["worker", "--access", "altered.toml"])
}

#[test]
fn a_wrong_key_or_certificate_ends_a_worker_and_no_secret_is_logged() {
    let sandbox = Sandbox::new();
    let serve = Process::serve(&sandbox);
    let (worker, client) = (access(&sandbox, WORKER_ACCESS), access(&sandbox, CLIENT_ACCESS));
    sandbox.ok(&["serve", "--listen", "127.0.0.1:1", "--keys", "other", "--keys-only"]);
    let other = access(&sandbox, "other/worker-access.toml");
    let mut logs = String::new();
    for (key, certificate, reason) in [
        (&other.key, &worker.certificate, "wrong key"),
        (&String::new(), &worker.certificate, "wrong key"),
        (&client.key, &worker.certificate, "a client's key cannot take tasks"),
        (&worker.key, &other.certificate, "certificate"),
    ] {
        let stderr = worker_with(&sandbox, &Access::new(&worker.address, key, certificate)).exits(1).stderr;
        assert!(stderr.contains(reason), "{stderr}");
        logs += &stderr;
    }
    sandbox.write("broken.toml", format!("key = {}", worker.key));
    logs += &sandbox.exits(2, &["worker", "--access", "broken.toml"]).stderr;
    logs += &serve.log();
    assert!([worker.key, client.key, other.key].iter().all(|key| !logs.contains(key)), "{logs}");
}

#[test]
fn a_workers_key_cannot_submit_cancel_or_query() {
    let sandbox = Sandbox::new();
    let _serve = Process::serve(&sandbox);
    sandbox.write("tiny.toml", TINY);
    sandbox.ok(&["submit", "tiny.toml", "--access", CLIENT_ACCESS]);
    for command in [&["submit", "tiny.toml"][..], &["cancel", "tiny"], &["query", "tiny"], &["status"]] {
        let refused = sandbox.exits(1, &[command, &["--access", WORKER_ACCESS]].concat());
        assert!(refused.stderr.contains("a worker's key cannot") && refused.stdout.is_empty(), "{refused:?}");
    }
    assert_eq!(status(&sandbox)["campaigns"][0]["state"], "running");
}

/// Passes a worker's hello on to the coordinator, altered as if another release had sent it.
struct OtherRelease(Access, fn(&mut Hello));

#[tonic::async_trait]
impl Tasks for OtherRelease {
    type WorkStream = Streaming<Orders>;
    type FetchGainsStream = Streaming<GainsChunk>;

    async fn work(&self, request: Request<Streaming<WorkerMessage>>) -> Result<Response<Streaming<Orders>>, Status> {
        let mut first = request.into_inner().message().await?.unwrap();
        let Some(Kind::Hello(hello)) = &mut first.kind else { panic!("no hello") };
        self.1(hello);
        TasksClient::new(self.0.connect().await.unwrap()).work(tokio_stream::once(first)).await
    }

    async fn fetch_gains(&self, _: Request<GainsRequest>) -> Result<Response<Streaming<GainsChunk>>, Status> {
        Err(Status::not_found("it holds no gains"))
    }
}

#[test]
fn another_protocol_version_or_fingerprint_ends_a_worker() {
    let sandbox = Sandbox::new();
    let _serve = Process::serve(&sandbox);
    let real = access(&sandbox, WORKER_ACCESS);
    let keys: serde_json::Value = serde_json::from_str(&sandbox.read("cellfarm-store/keys.json")).unwrap();
    let tls =
        ServerTlsConfig::new().identity(Identity::from_pem(&real.certificate, keys["private_key"].as_str().unwrap()));
    let refusal = |alter| {
        let _inside = RUNTIME.enter();
        let incoming = TcpIncoming::bind("127.0.0.1:0".parse().unwrap()).unwrap();
        let relayed = Access::new(incoming.local_addr().unwrap().to_string(), &real.key, &real.certificate);
        let relay = Server::builder().tls_config(tls.clone()).unwrap();
        RUNTIME.spawn(relay.serve_with_incoming(TasksServer::new(OtherRelease(real.clone(), alter)), incoming));
        worker_with(&sandbox, &relayed).exits(1).stderr
    };
    assert!(refusal(|hello| hello.protocol_version = 99).contains("protocol version is 99"));
    assert!(refusal(|hello| hello.fingerprint = 0xbad).contains("numerical fingerprint is 0000000000000bad"));
}

/// Sends a good hello and then bytes that are no message, each as field 1 of what the coordinator reads.
async fn send_garbage(access: &Access) -> Status {
    let mut client = tonic::client::Grpc::new(access.connect().await.unwrap());
    client.ready().await.unwrap();
    let messages = [hello(99).encode_to_vec(), vec![0xff; 40]].map(|data| GainsChunk { data });
    let request = Request::new(tokio_stream::iter(messages).chain(tokio_stream::pending()));
    let codec = tonic_prost::ProstCodec::<GainsChunk, Orders>::default();
    let response = client.streaming(request, "/cellfarm.v1.Tasks/Work".parse().unwrap(), codec).await;
    response.unwrap().into_inner().message().await.unwrap_err()
}

#[test]
fn bad_messages_from_one_worker_harm_no_other() {
    let sandbox = Sandbox::new();
    let _serve = Process::serve(&sandbox);
    sandbox.write("long.toml", LONG);
    sandbox.ok(&["submit", "long.toml"]);
    let access = access(&sandbox, WORKER_ACCESS);
    type Spoil = fn(&mut Finished);
    let spoilers: [(Spoil, Code); 6] = [
        (|results| results.batches[0] = vec![0; 5 << 20], Code::OutOfRange),
        (|results| results.batches[0].truncate(9), Code::InvalidArgument),
        (|results| results.batches.truncate(1), Code::InvalidArgument),
        (|results| results.batches[1][0] ^= 1, Code::InvalidArgument),
        (|results| results.ticket.as_mut().unwrap().series[0] ^= 1, Code::InvalidArgument),
        (|results| results.drops = u64::MAX, Code::InvalidArgument),
    ];
    let mut puppets: Vec<_> = (0..6).map(|process| Puppet::join(&access, process)).collect();
    let tickets: Vec<_> = puppets.iter_mut().map(Puppet::ticket).collect();
    let worker = Process::worker(&sandbox);
    worker.wait_for_log("joined");
    for ((puppet, ticket), (spoil, code)) in puppets.into_iter().zip(tickets).zip(spoilers) {
        let mut results = panicked(ticket);
        spoil(&mut results);
        puppet.send(Kind::Finished(results));
        assert_eq!(puppet.refusal().code(), code);
    }
    assert_eq!(RUNTIME.block_on(send_garbage(&access)).code(), Code::InvalidArgument);

    wait_for_status(&sandbox, "it has ended", |status| status.campaigns[0].state() == RunState::Done);
    assert!(bytes_of(&sandbox, "long") == *UNDISTURBED);
    assert!(!worker.log().contains("lost"), "{}", worker.log());
}
