//! The `Stacks` service: the networks of a stack, for a client that solves drops again.

use cellfarm_campaign::encode_gains;
use cellfarm_proto::v1::stacks_server::Stacks;
use cellfarm_proto::v1::{ChunkPiece, ChunkRequest};
use tonic::{Request, Status};

use super::{Answer, REPLY_BYTES, Replies, ResultsService, status_of};

#[tonic::async_trait]
impl Stacks for ResultsService {
    type ReadChunkStream = Replies<ChunkPiece>;

    async fn read_chunk(&self, request: Request<ChunkRequest>) -> Answer<ChunkPiece> {
        let id = request.into_inner().id.parse().map_err(|_| Status::invalid_argument("that names no chunk"))?;
        self.stream(move |service, send| {
            let lost =
                || Status::not_found("the store has lost the campaign's gains; run its file again to restore them");
            let chunk = service.store.gains(id).map_err(status_of)?.ok_or_else(lost)?;
            encode_gains(&chunk).chunks(REPLY_BYTES).try_for_each(|data| send(ChunkPiece { data: data.into() }))
        })
    }
}
