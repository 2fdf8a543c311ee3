//! Many patterns, indexed so that a line meets only those that may match it.

use super::ends::{Ends, Fixed};
use super::{Captures, Pattern};

/// Patterns with a tag each.
#[derive(Debug)]
pub(crate) struct Patterns<Name, Tag = ()> {
    /// Those with a fixed start, by their initial, and then the rest.
    all: Vec<(Pattern<Name>, Tag)>,
    /// Where in `all` each initial's patterns begin. Empty if there are no patterns at all.
    by_initial: Vec<usize>,
    /// The patterns that start with a wildcard and are not in `scanner`.
    by_end: Vec<(Fixed, usize)>,
    scanner: Option<Box<Scanner>>,
}

/// Finds the longest word of each `*pattern like this*`, in any case, by its first four bytes.
#[derive(Debug)]
struct Scanner {
    /// Whether some word's first four bytes have this hash.
    starts: [bool; SLOTS],
    /// Those bytes, the word, and its pattern's place.
    words: Vec<(u32, Box<[u8]>, usize)>,
}

const INITIALS: usize = 64;
const SLOTS: usize = 4096;

/// Usually empty, and then cheaper to hand on than a `SmallVec`.
type Places = Vec<usize>;

fn folded(four: &[u8; 4]) -> u32 {
    u32::from_le_bytes(*four) | 0x2020_2020
}

fn slot(four: u32) -> usize {
    (four.wrapping_mul(0x9e37_79b1) >> (32 - SLOTS.ilog2())) as usize
}

impl Scanner {
    fn scan(&self, text: &[u8], found: &mut Places) {
        for (at, four) in text.array_windows().map(folded).enumerate() {
            if self.starts.get(slot(four)) == Some(&true) {
                self.confirm(four, text.get(at..).unwrap_or_default(), found);
            }
        }
    }

    #[cold]
    fn confirm(&self, four: u32, rest: &[u8], found: &mut Places) {
        let from = self.words.partition_point(|(start, ..)| *start < four);
        for (_, word, place) in
            self.words.iter().skip(from).take_while(|(start, ..)| *start == four)
        {
            if rest.get(..word.len()).is_some_and(|text| text.eq_ignore_ascii_case(word))
                && !found.contains(place)
            {
                found.push(*place);
            }
        }
    }
}

impl<Name: Copy, Tag> FromIterator<(Pattern<Name>, Tag)> for Patterns<Name, Tag> {
    fn from_iter<I: IntoIterator<Item = (Pattern<Name>, Tag)>>(patterns: I) -> Self {
        let initial =
            |(pattern, _): &(Pattern<Name>, Tag)| pattern.ends.initial().unwrap_or(INITIALS);
        let mut all: Vec<_> = patterns.into_iter().collect();
        all.sort_by_key(initial);
        let begins = |wanted| all.partition_point(|entry| initial(entry) < wanted);
        let by_initial = (0..=INITIALS).take_while(|_| !all.is_empty()).map(begins).collect();

        let (mut by_end, mut words) = (Vec::new(), Vec::new());
        for (place, (pattern, _)) in all.iter().enumerate().skip(begins(INITIALS)) {
            match pattern.inner_word().and_then(|word| Some((folded(word.first_chunk()?), word))) {
                Some((start, word)) => words.push((start, word.into(), place)),
                None => by_end.push((pattern.ends, place)),
            }
        }
        words.sort();
        let scanner = (!words.is_empty()).then(|| {
            let mut starts = [false; SLOTS];
            for (start, ..) in &words {
                starts.get_mut(slot(*start)).into_iter().for_each(|is_used| *is_used = true);
            }
            Box::new(Scanner { starts, words })
        });
        Self { all, by_initial, by_end, scanner }
    }
}

impl<Name: Copy, Tag: Copy> Patterns<Name, Tag> {
    pub(crate) fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// The patterns that match: those with a fixed start first, and otherwise in the file's order.
    #[inline]
    pub(crate) fn matches<'a>(
        &self,
        text: &'a str,
    ) -> impl Iterator<Item = (Tag, Captures<'a, Name>)> {
        let places = if self.is_empty() { Places::new() } else { self.candidates(text) };
        places.into_iter().filter_map(move |place| {
            let (pattern, tag) = self.all.get(place)?;
            Some((*tag, pattern.read(text)?))
        })
    }

    fn candidates(&self, text: &str) -> Places {
        let (ends, mut found) = (Ends::of(text), Places::new());
        if let Some(&[from, to]) = self.by_initial.get(ends.initial()..=ends.initial() + 1) {
            for (place, (pattern, _)) in (from..).zip(self.all.get(from..to).unwrap_or_default()) {
                if pattern.ends.allow(ends) {
                    found.push(place);
                }
            }
        }
        for (fixed, place) in &self.by_end {
            if fixed.allow(ends) {
                found.push(*place);
            }
        }
        if let Some(scanner) = &self.scanner {
            scanner.scan(text.as_bytes(), &mut found);
            found.sort_unstable();
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn pattern(source: &str) -> Option<Pattern<()>> {
        Pattern::new(source, |_| Ok(())).ok()
    }

    #[test]
    fn fixed_starts_come_first_and_then_the_files_order() {
        let sources = [("*limit*", 1), ("rate *", 2), ("*quota*", 3), ("* hit", 4)];
        let set: Patterns<(), u8> =
            sources.into_iter().map(|(source, tag)| (pattern(source).unwrap(), tag)).collect();
        assert_eq!(
            set.matches("Rate LIMIT hit!").map(|(tag, _)| tag).collect::<Vec<_>>(),
            [2, 1, 4]
        );
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), cases: 2000, failure_persistence: None, ..Default::default() })]

        #[test]
        fn the_index_never_hides_a_match(source in r"(\*|aaaa|Bé|[ab:. ]){1,4}", text in r"(AAAA|bé|[ab:.! ]){0,6}") {
            if let Some(pattern) = pattern(&source) {
                let set: Patterns<()> = [(pattern.clone(), ())].into_iter().collect();
                prop_assert_eq!(set.matches(&text).next().map(|(_, captures)| captures), pattern.read(&text));
            }
        }
    }
}
