//! Looks things up live. The first argument holds the settings as TOML; `''` gives the defaults.
//!
//! ```sh
//! cargo run --example lookup -- 'connect-to = "127.0.0.1:4343"' example.it 192.0.2.1
//! ```

use std::error::Error;
use std::io::Write;

use whois2rdap::{Gateway, Outcome, Query, Settings};

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    let mut args = std::env::args().skip(1);
    let settings = Settings::from_toml(&args.next().ok_or("usage: lookup SETTINGS QUERY...")?)?;

    // Start one gateway and keep it: it holds the cache and each registry's budget.
    let gateway = Gateway::start(settings).await?;
    let mut out = std::io::stdout();
    for text in args {
        let query: Query = text.parse()?;
        let response = gateway.lookup(&query).await;
        match response.outcome() {
            Outcome::Found => writeln!(out, "{}", response.to_json())?,
            Outcome::NotFound => writeln!(out, "{query} is not registered")?,
            // A throttle or a timeout says nothing about whether the name is free.
            other => writeln!(out, "{query}: {}", other.name())?,
        }
    }
    Ok(())
}
