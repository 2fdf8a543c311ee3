//! Who is asking: their address, and whether they have asked too much.

use std::net::{IpAddr, SocketAddr};
use std::sync::{Arc, Mutex};

use hyper::HeaderMap;
use tokio::time::Instant;

use super::connections::Owner;
use crate::grammar::Rate;
use crate::query::Prefix;
use crate::rdap::{Failure, Outcome};
use crate::server::lock;
use crate::server::net::Budget;
use crate::server::settings::Service;

const MOST_CLIENTS: u64 = 100_000;

pub(super) struct Clients {
    proxies: Vec<Prefix>,
    limit: Option<(Rate, Budgets)>,
}

type Budgets = moka::sync::Cache<Prefix, Arc<Mutex<Budget>>>;

impl Clients {
    pub(super) fn new(service: &Service) -> Self {
        let budgets = |rate: Rate| {
            let builder = Budgets::builder().max_capacity(MOST_CLIENTS).time_to_idle(rate.period);
            (rate, builder.eviction_policy(moka::policy::EvictionPolicy::lru()).build())
        };
        Self { proxies: service.trusted_proxy.clone(), limit: service.client_rate.map(budgets) }
    }

    fn is_proxy(&self, address: IpAddr) -> bool {
        self.proxies.iter().any(|proxy| proxy.holds(address.into()))
    }

    /// Whose share a connection from `peer` counts towards.
    pub(super) fn owner(&self, peer: IpAddr) -> Owner {
        let peer = peer.to_canonical();
        (!self.is_proxy(peer)).then(|| client_at(peer).first())
    }

    /// The nearest address that is not a listed proxy. What lies beyond it, anybody may have written.
    pub(super) fn address(&self, peer: IpAddr, headers: &HeaderMap) -> IpAddr {
        let mut address = peer.to_canonical();
        if !self.is_proxy(address) {
            return address;
        }
        let lists = headers.get_all("x-forwarded-for").iter().rev().map(|list| list.as_bytes());
        for hop in lists.flat_map(|list| list.rsplit(|&byte| byte == b',')) {
            let text = str::from_utf8(hop).unwrap_or_default().trim();
            let Ok(named) =
                text.parse().or_else(|_| text.parse().map(|socket: SocketAddr| socket.ip()))
            else {
                break;
            };
            address = IpAddr::to_canonical(&named);
            if !self.is_proxy(address) {
                break;
            }
        }
        address
    }

    /// Spends one query of the client's budget.
    pub(super) fn admit(&self, address: IpAddr) -> Result<(), Failure> {
        let Some((rate, budgets)) = &self.limit else { return Ok(()) };
        let now = Instant::now();
        let client = client_at(address);
        let budget =
            budgets.get_with(client, || Arc::new(Mutex::new(Budget::bursting(*rate, now))));
        let mut budget = lock(&budget);
        let wait = budget.wait(Instant::now(), 0);
        if !wait.is_zero() {
            return Err(Failure::new(Outcome::Throttled, format!("Each client may ask {rate}."))
                .retry_after(wait));
        }
        budget.spend(now);
        Ok(())
    }
}

/// One client is an IPv4 address or an IPv6 /64, since every IPv6 site has at least that.
fn client_at(address: IpAddr) -> Prefix {
    Prefix::new(address, 64).unwrap_or(address.into())
}
