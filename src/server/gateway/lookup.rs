//! Gets a look-up's answer from whichever source works: the registry's WHOIS, or its own RDAP.

use std::net::IpAddr;
use std::sync::OnceLock;
use std::time::Duration;

use hyper::Uri;
use tokio::time::Instant;

use super::Gateway;
use super::deadline::Deadline;
use super::hedge::{self, hedge};
use super::session::WhoisSession;
use super::upstream::Upstream;
use crate::grammar::Phrase;
use crate::query::{Kind, Query};
use crate::rdap::{Failure, Outcome, Response};
use crate::server::cache::Source;
use crate::server::native::{Fetched, HttpTarget, Listed};
use crate::server::net::Trust;
use crate::server::route::{Plan, Route, Router};
use crate::server::settings::NativeRdap;
use crate::server::whois::MemoryQuota;
use crate::translate::Translation;

/// One look-up that the cache could not answer.
pub(super) struct Lookup<'a> {
    pub gateway: &'a Gateway,
    pub router: Router<'a>,
    pub query: &'a Query,
    pub client_address: Option<IpAddr>,
    pub deadline: Deadline,
    /// The first URL at which the registry's RDAP answered or failed.
    pub tried_rdap: OnceLock<Uri>,
}

/// What the registry said, before any referral.
pub(super) enum RegistryAnswer<'a> {
    Whois(Box<WhoisSession<'a>>),
    Rdap(Box<RdapAnswer>),
    None(Failure),
}

pub(super) struct RdapAnswer {
    pub listed: Listed,
    pub fetched: Fetched,
    pub response: Response,
    pub quota: MemoryQuota,
}

/// The replies of a finished look-up, and their translation.
pub(super) struct FetchResult {
    pub source: Source,
    pub translation: Translation,
    /// Held until the replies are in the cache, which has a bound of its own.
    pub _quota: Option<MemoryQuota>,
}

impl From<Response> for FetchResult {
    fn from(response: Response) -> Self {
        let source = Source::Made(Box::new(response.clone()));
        Self { source, translation: response.into(), _quota: None }
    }
}

impl RegistryAnswer<'_> {
    pub(super) fn outcome(&self) -> Outcome {
        match self {
            Self::Whois(session) => session.outcome(),
            Self::Rdap(answer) => answer.response.outcome(),
            Self::None(failure) => failure.outcome,
        }
    }
}

impl<'a> Lookup<'a> {
    /// Its deadline starts now.
    pub(super) fn new(
        gateway: &'a Gateway,
        router: Router<'a>,
        query: &'a Query,
        client_address: Option<IpAddr>,
    ) -> Self {
        let deadline = Deadline::new(gateway.settings().timeout, gateway.0.wait_policy);
        Self { gateway, router, query, client_address, deadline, tried_rdap: OnceLock::new() }
    }

    pub(super) fn upstream(&self) -> &'a Upstream {
        &self.gateway.0.upstream
    }

    pub(super) fn native_mode(&self) -> NativeRdap {
        self.gateway.0.native_mode
    }

    pub(super) async fn run(&self, plan: Plan) -> FetchResult {
        let answer = match plan {
            Plan::Answer(response) => return (*response).into(),
            plan => self.ask_current_registry(plan).await,
        };
        match answer {
            RegistryAnswer::Whois(session) => self.finish_whois(session).await,
            RegistryAnswer::Rdap(answer) => Box::pin(self.finish_rdap(*answer)).await,
            RegistryAnswer::None(failure) => Response::from(failure).into(),
        }
    }

    /// The first definite answer of the registry's two sources. Once a registry `has_moved`, the RDAP
    /// server that the grammars name for it is not asked.
    pub(super) async fn ask_registry(&self, plan: Plan, has_moved: bool) -> RegistryAnswer<'a> {
        if self.native_mode() == NativeRdap::Off {
            return Box::pin(self.whois(plan)).await;
        }
        let head_start = self.rdap_head_start(&plan);
        // Boxed only once they start, so that a look-up holds no room for a source that it never asks.
        let whois = async { Box::pin(self.whois(plan)).await };
        let rdap = async {
            match self.rdap_server().await.filter(|listed| !(has_moved && listed.is_from_grammar)) {
                Some(listed) => Box::pin(self.rdap(listed)).await,
                None => RegistryAnswer::None(Failure::new(
                    Outcome::Unsupported,
                    "There is no RDAP server.",
                )),
            }
        };
        // One RIR's denial of a number counts only if WHOIS cannot ask the others.
        let is_good = |answer: &RegistryAnswer| match answer {
            RegistryAnswer::Rdap(_) if self.query.kind().is_number() => {
                answer.outcome() == Outcome::Found
            }
            _ => answer.outcome().is_definite(),
        };
        let delay = hedge::DELAY.min(self.router.settings.timeout / 2);
        let raced = match head_start {
            Some(head_start) => hedge(rdap, whois, head_start.max(delay), is_good)
                .await
                .map_err(|[rdap, whois]| [whois, rdap]),
            None => hedge(whois, rdap, delay, is_good).await,
        };
        raced.unwrap_or_else(|[whois, rdap]| match (whois.outcome(), rdap.outcome()) {
            _ if matches!(&whois, RegistryAnswer::Whois(session) if session.registry.may_be_elsewhere) => whois,
            (_, Outcome::NotFound) => rdap,
            // Where there is no WHOIS, RDAP's failure is the one that tells.
            (Outcome::Unsupported, _) if self.tried_rdap.get().is_some() => rdap,
            _ => whois,
        })
    }

    /// How long RDAP has to itself, if it is the first choice.
    fn rdap_head_start(&self, plan: &Plan) -> Option<Duration> {
        if self.native_mode() != NativeRdap::Fallback {
            return Some(self.router.settings.timeout / 2);
        }
        let is_failing =
            matches!(plan, Plan::Ask(route) if self.upstream().trouble(&route.server).is_some());
        let is_retired =
            self.query.name().is_some_and(|name| self.gateway.0.retired.contains_key(name.tld()));
        let is_preferred = self
            .router
            .listed_zone(self.query)
            .is_some_and(|zone| self.router.grammars.prefers_rdap(zone.name));
        (is_failing || is_retired || is_preferred).then_some(hedge::DELAY)
    }

    /// The registry's RDAP server. Half of the time that is left may go on waiting for IANA's files.
    pub(super) async fn rdap_server(&self) -> Option<Listed> {
        let now = Instant::now();
        let latest = now + self.deadline.answer_by().duration_since(now) / 2;
        self.gateway.0.directory.find(self.query, self.router, latest).await
    }

    pub(super) async fn rdap(&self, listed: Listed) -> RegistryAnswer<'a> {
        let mut quota = self.upstream().quota();
        let got = self.get(&listed.target, self.deadline, &mut quota).await;
        self.tried_rdap.get_or_init(|| listed.target.uri.clone());
        got.map_or_else(RegistryAnswer::None, |(fetched, response)| {
            RegistryAnswer::Rdap(Box::new(RdapAnswer { listed, fetched, response, quota }))
        })
    }

    pub(super) async fn get(
        &self,
        target: &HttpTarget,
        deadline: Deadline,
        quota: &mut MemoryQuota,
    ) -> Result<(Fetched, Response), Failure> {
        let budget = self.router.grammars.rdap_budget(&target.server.host);
        self.upstream().rdap(target, self.query, budget, deadline, quota).await
    }

    pub(super) async fn whois(&self, plan: Plan) -> RegistryAnswer<'a> {
        let begun = async {
            let route = self.route(plan).await?;
            WhoisSession::begin(
                self.upstream(),
                self.router,
                route,
                self.query,
                self.client_address,
                self.deadline,
            )
            .await
        };
        let session = match begun.await {
            Ok(session) => Box::new(session),
            Err(failure) => return RegistryAnswer::None(failure),
        };
        if let Some(name) = self.query.name()
            && session.translation.last_reply.phrase == Some(Phrase::Retired)
        {
            self.gateway.0.retired.insert(name.tld().to_owned(), ());
        }
        if session.registry.is_guess && session.outcome() == Outcome::NotFound {
            let advice = "no other registry can be searched; see --search-server";
            let reason = format!("{} has no match, and {advice}.", session.registry.server);
            return RegistryAnswer::None(Failure::new(Outcome::Unsupported, reason));
        }
        RegistryAnswer::Whois(session)
    }

    pub(super) async fn route(&self, plan: Plan) -> Result<Route, Failure> {
        match plan {
            Plan::Ask(route) => Ok(route),
            Plan::NoWhois(failure) => Err(failure),
            Plan::Answer(_) => {
                Err(Failure::new(Outcome::Unsupported, "There is no server to ask."))
            }
            Plan::Discover(tld) => {
                let none = || {
                    Failure::new(
                        Outcome::Unsupported,
                        format!("IANA lists no WHOIS server for .{tld}."),
                    )
                };
                let server =
                    self.delegation(&tld, self.deadline.turn_by()).await?.ok_or_else(none)?;
                Ok(self.router.route_to(server, Trust::Directory))
            }
        }
    }

    async fn finish_whois(&self, mut session: Box<WhoisSession<'a>>) -> FetchResult {
        if self.query.kind() == Kind::Domain && self.native_mode() != NativeRdap::Off {
            Box::pin(self.ask_registrar(&mut session)).await;
        } else if let Err(failure) = Box::pin(session.follow_referrals(self.deadline)).await {
            return Response::from(failure).into();
        }
        Box::pin(session.follow_up(self.deadline)).await;
        let WhoisSession { exchange, translation, quota, .. } = *session;
        FetchResult { source: Source::Whois(exchange), translation, _quota: Some(quota) }
    }
}
