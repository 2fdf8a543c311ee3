//! A look-up's summary, with what only the gateway knows.

use std::time::SystemTime;

use super::{CacheResult, Gateway};
use crate::query::Query;
use crate::rdap::{Response, Summary};
use crate::server::cache::Source;

impl Gateway {
    /// Answers a query with its main facts, and with the setting `expiry` applied.
    pub async fn summary(&self, query: &Query) -> Summary {
        let (resolved, result) = self.resolve(query).await;
        let response = self.response(&resolved, &result, self.direct_client());
        self.summarise(&query.to_string(), &resolved, &result, &response)
    }

    /// The finished summary of `response`, which was made from `result`. `asked` is the text that
    /// the user gave, and `query` is what was looked up for it.
    pub(crate) fn summarise(
        &self,
        asked: &str,
        query: &Query,
        result: &CacheResult,
        response: &Response,
    ) -> Summary {
        let now = SystemTime::now();
        let mut summary = response.summary_at(now).with_query(asked);
        summary.source = match &*result.entry.source {
            Source::Native(proxied) => Some(proxied.registry.url.clone()),
            Source::Whois(exchange) => {
                summary.source.or_else(|| Some(exchange.replies.first()?.server.host.clone()))
            }
            Source::Made(_) => None,
        };
        if let Query::Domain(name) = query
            && let Some(date) = self.settings().expiry_of(name.as_str())
        {
            summary.supply_expiry(date, now);
        }
        summary
    }
}
