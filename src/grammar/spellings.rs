//! Remembers what labels mean, as they are spelt. A registry prints the same few dozen in every reply,
//! and working one out takes several look-ups in each grammar of its lineage.

use std::hash::BuildHasher;
use std::sync::OnceLock;

use foldhash::fast::FixedState;
use smallvec::SmallVec;

use super::Sense;

const SLOTS: usize = 256;
/// How many slots a label may be in.
const PROBES: usize = 4;

type Slot = OnceLock<(SmallVec<[u8; 40]>, Sense)>;

/// A table of fixed size that needs no lock, because a slot is filled once and never emptied. Where it
/// is full, labels are worked out each time. It takes no memory until its grammar is used.
#[derive(Debug, Default)]
pub(super) struct Spellings(OnceLock<Box<[Slot]>>);

impl Spellings {
    /// Text that is no label is not remembered, since it may be somebody's name.
    pub(super) fn get_or(
        &self,
        label: &str,
        find: impl FnOnce() -> Option<Sense>,
    ) -> Option<Sense> {
        let slots = self.0.get_or_init(|| vec![Slot::new(); SLOTS + PROBES].into());
        let first = FixedState::default().hash_one(label) as usize % SLOTS;
        for slot in slots.iter().skip(first).take(PROBES) {
            match slot.get() {
                Some((spelling, sense)) if **spelling == *label.as_bytes() => return Some(*sense),
                Some(_) => {}
                None => {
                    return find().inspect(|&sense| _ = slot.set((label.as_bytes().into(), sense)));
                }
            }
        }
        find()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_table_still_gives_each_label_its_own_sense() {
        let spellings = Spellings::default();
        for n in (0..4 * SLOTS).cycle().take(8 * SLOTS) {
            let sense = Sense { ends_object: n % 3 == 0, ..Sense::default() };
            let found = spellings.get_or(&format!("label {n}"), || Some(sense));
            assert_eq!(found.map(|found| found.ends_object), Some(sense.ends_object));
        }
    }

    #[test]
    fn a_label_is_worked_out_once() {
        let spellings = Spellings::default();
        spellings.get_or("Name", || Some(Sense::default()));
        assert!(spellings.get_or("Name", || None).is_some());
    }
}
