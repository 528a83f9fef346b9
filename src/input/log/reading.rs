//! One entry of a log, as bits.

/// A value for some of the bits that an agent observes. The others were not read.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Reading {
    /// For each 32 bits, which of them were read, and above those their values.
    words: Vec<u64>,
}

impl Reading {
    pub fn unread(bits: usize) -> Reading {
        Reading { words: vec![0; bits.div_ceil(32)] }
    }

    pub fn get(&self, bit: usize) -> Option<bool> {
        let word = self.words[bit / 32] >> (bit % 32);
        (word & 1 == 1).then_some(word >> 32 & 1 == 1)
    }

    pub fn set(&mut self, bit: usize, value: Option<bool>) {
        let pair = value.map_or(0, |value| 1 | u64::from(value) << 32);
        let word = &mut self.words[bit / 32];
        *word = *word & !((1 | 1 << 32) << (bit % 32)) | pair << (bit % 32);
    }

    /// No bit is true.
    pub fn is_silent(&self) -> bool {
        self.words.iter().all(|word| word >> 32 == 0)
    }

    /// Equal for equal readings, and only for those.
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    pub(super) fn copy(&mut self, other: &Reading) {
        self.words.copy_from_slice(&other.words);
    }

    /// Takes over the bits that `other` has read, and those that are true in it.
    pub(super) fn merge(&mut self, other: &Reading) {
        self.words.iter_mut().zip(&other.words).for_each(|(word, other)| *word |= other);
    }
}

/// Readings of one alphabet, one after the other.
#[derive(Default)]
pub(crate) struct Readings {
    words: Vec<u64>,
    count: usize,
}

impl Readings {
    pub fn len(&self) -> usize {
        self.count
    }

    pub fn push(&mut self, reading: &Reading) {
        self.words.extend(&reading.words);
        self.count += 1;
    }

    pub fn get(&self, index: usize) -> Reading {
        let width = self.words.len() / self.count;
        Reading { words: self.words[index * width..][..width].to_vec() }
    }
}
