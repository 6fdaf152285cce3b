//! The `Summaries` service: rows with all their figures.

use cellfarm_proto::v1::summaries_server::Summaries;
use cellfarm_proto::v1::{RowsReply, SummarizeRequest};
use tonic::Request;

use super::{Answer, Replies, ResultsService, wire};

#[tonic::async_trait]
impl Summaries for ResultsService {
    type ReadRowsStream = Replies<RowsReply>;

    async fn read_rows(&self, request: Request<SummarizeRequest>) -> Answer<RowsReply> {
        let request = request.into_inner();
        self.stream(move |service, send| {
            service
                .visit_rows(request, |rows| send(RowsReply { rows: rows.iter().map(wire::full_row_to_wire).collect() }))
        })
    }
}
