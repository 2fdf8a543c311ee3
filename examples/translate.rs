//! Translates a saved WHOIS reply, with no network and none of the server's dependencies.
//!
//! ```sh
//! cargo run --no-default-features --example translate -- samples/it/domain_example.it.txt
//! ```

use std::error::Error;
use std::io::Write;

use whois2rdap::{Grammars, Reply};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: translate FILE")?;
    // Bytes, not a string: the reply may be in the registry's own charset.
    let bytes = std::fs::read(path)?;

    // Load the grammars once, and share them between threads.
    let grammars = Grammars::built_in()?;
    let response = Reply::new(&bytes).translate(&grammars);

    eprintln!("{}", response.outcome().name());
    writeln!(std::io::stdout(), "{:#}", response.to_json())?;
    Ok(())
}
