//! One upstream look-up for any number of simultaneous identical requests.

use std::sync::{Arc, Mutex};

use foldhash::HashMap;
use tokio::sync::watch;

use crate::query::Query;
use crate::server::lock;

type Board<T> = Arc<Mutex<HashMap<Query, watch::Receiver<Option<T>>>>>;

pub(crate) struct SingleFlight<T>(Board<T>);

/// A look-up under way. It goes on whether or not anybody waits for it.
pub(crate) struct Flight<T>(watch::Receiver<Option<T>>);

/// Takes a flight off the board, however its task ends.
struct Landing<T>(Board<T>, Query);

impl<T> Drop for Landing<T> {
    fn drop(&mut self) {
        lock(&self.0).remove(&self.1);
    }
}

impl<T> Default for SingleFlight<T> {
    fn default() -> Self {
        Self(Arc::default())
    }
}

impl<T: Clone + Send + Sync + 'static> SingleFlight<T> {
    /// Joins the look-up under way for `query`, or starts `work`. It runs in a task of its own, so
    /// that a client who hangs up takes nothing from the others.
    pub(crate) fn join<F>(&self, query: &Query, work: impl FnOnce() -> F) -> Flight<T>
    where
        F: Future<Output = T> + Send + 'static,
    {
        let mut board = lock(&self.0);
        let known = board.get(query).cloned();
        Flight(known.unwrap_or_else(|| {
            let (sender, receiver) = watch::channel(None);
            board.insert(query.clone(), receiver.clone());
            drop(board);
            let (landing, work) = (Landing(self.0.clone(), query.clone()), Box::pin(work()));
            tokio::spawn(async move {
                let result = work.await;
                drop(landing);
                sender.send_replace(Some(result));
            });
            receiver
        }))
    }
}

impl<T: Clone> Flight<T> {
    /// `None` if the runtime has dropped the work.
    pub(crate) async fn result(mut self) -> Option<T> {
        self.0.wait_for(Option::is_some).await.ok()?.clone()
    }
}
