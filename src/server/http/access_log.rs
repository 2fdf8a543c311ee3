//! The record of who was shown withheld data: a line of JSON for each answer.

use std::fs::File;
use std::io::{self, Write};
use std::net::IpAddr;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use serde::Serialize;

use crate::server::lock;
use crate::server::settings::SettingsError;

#[derive(Serialize)]
pub(super) struct Access {
    pub time: String,
    /// The token's name.
    pub token: String,
    /// The RDAP path of what was asked.
    pub query: String,
    pub format: &'static str,
    pub client: Option<IpAddr>,
}

pub(super) struct AccessLog {
    path: PathBuf,
    /// `None` after a failure, so that the next line opens the file afresh.
    file: Mutex<Option<File>>,
}

impl AccessLog {
    pub(super) fn new(path: &Path) -> Result<Arc<Self>, SettingsError> {
        let log = Self { path: path.to_owned(), file: Mutex::default() };
        log.reopen()?;
        Ok(Arc::new(log))
    }

    /// Opens the path again, as after the file has been rotated.
    pub(super) fn reopen(&self) -> Result<(), SettingsError> {
        let mut file = lock(&self.file);
        *file = None;
        let failed =
            |error| SettingsError(format!("--access-log {}: {error}", self.path.display()));
        *file = Some(open(&self.path).map_err(failed)?);
        Ok(())
    }

    /// Ends once the system has the whole line. A slow disk holds up no other request.
    pub(super) async fn record(self: &Arc<Self>, access: &Access) -> io::Result<()> {
        let (log, mut line) = (self.clone(), serde_json::to_vec(access)?);
        line.push(b'\n');
        tokio::task::spawn_blocking(move || log.append(&line)).await?
    }

    fn append(&self, line: &[u8]) -> io::Result<()> {
        let mut slot = lock(&self.file);
        let mut file = slot.take().map_or_else(|| open(&self.path), Ok)?;
        let length = file.metadata()?.len();
        // A full disk may take half of a line, which would spoil the next one too.
        file.write_all(line).inspect_err(|_| _ = file.set_len(length))?;
        *slot = Some(file);
        Ok(())
    }
}

fn open(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.append(true).create(true).open(path)
}
