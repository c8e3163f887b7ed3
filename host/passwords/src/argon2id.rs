//! Argon2id as RFC 9106 defines it, for one lane and a tag of 32 bytes.

use std::array::from_fn;

use argon2::{Params, Version};
use blake2::{Blake2b256, Blake2b512, Digest};

const TAG_BYTES: usize = 32;
const WORDS: usize = 128;
const SLICES: usize = 4;
/// The RFC's number for Argon2id.
const KIND: u32 = 2;
/// About a tenth of a millisecond.
const BLOCKS_BETWEEN_PAUSES: usize = 128;

type Block = [u64; WORDS];

pub(crate) fn supports(params: &Params) -> bool {
    params.p_cost() == 1 && params.output_len() == Some(TAG_BYTES) && params.data().is_empty()
}

/// Nothing, if there is not the memory for it.
pub(crate) fn tag(password: &[u8], salt: &[u8], params: &Params, pause: &mut dyn FnMut()) -> Option<[u8; TAG_BYTES]> {
    let (count, passes) = (params.block_count(), params.t_cost() as usize);
    let (segment, seed) = (count / SLICES, seed(password, salt, params));
    let (mut memory, mut addresses) = (Vec::<Block>::new(), [0; WORDS]);
    memory.try_reserve_exact(count).ok()?;
    memory.extend([0, 1].map(|number| first_block(&seed, number)));
    for (pass, position) in (0..passes).flat_map(|pass| (0..count).map(move |position| (pass, position))).skip(2) {
        let (slice, index, previous) =
            (position / segment, position % segment, &memory[(position + count - 1) % count]);
        // The first half of the first pass must not show the password by what it reads.
        let choice = if pass == 0 && slice < SLICES / 2 {
            if index % WORDS == 0 || position == 2 {
                addresses = address_block([0, 0, slice, count, passes, KIND as usize, index / WORDS + 1]);
            }
            addresses[index % WORDS]
        } else {
            previous[0]
        };
        let (start, reach) =
            if pass == 0 { (0, position - 1) } else { ((slice + 1) * segment, count - segment + index - 1) };
        let skewed = u64::from(choice as u32).pow(2) >> 32;
        let back = ((reach as u64 * skewed) >> 32) as usize;
        let block = compress(previous, &memory[(start + reach - 1 - back) % count]);
        match memory.get_mut(position) {
            Some(old) => *old = xor(old, &block),
            None => memory.push(block),
        }
        if position % BLOCKS_BETWEEN_PAUSES == 0 {
            pause();
        }
    }
    let hasher = Blake2b256::new_with_prefix((TAG_BYTES as u32).to_le_bytes());
    Some(hasher.chain_update(memory.last()?.map(u64::to_le_bytes).as_flattened()).finalize().into())
}

/// The RFC's H0.
fn seed(password: &[u8], salt: &[u8], params: &Params) -> [u8; 64] {
    let numbers = [1, TAG_BYTES as u32, params.m_cost(), params.t_cost(), Version::V0x13.into(), KIND];
    let mut hasher = Blake2b512::new_with_prefix(numbers.map(u32::to_le_bytes).as_flattened());
    // The last two are the secret and the associated data.
    for bytes in [password, salt, &[], &[]] {
        hasher = hasher.chain_update((bytes.len() as u32).to_le_bytes()).chain_update(bytes);
    }
    hasher.finalize().into()
}

/// The RFC's H' of the seed: half of each hash in a chain, and all of the last.
fn first_block(seed: &[u8], number: u32) -> Block {
    let mut bytes = [0; size_of::<Block>()];
    let hasher = Blake2b512::new_with_prefix((bytes.len() as u32).to_le_bytes()).chain_update(seed);
    let mut link = hasher.chain_update([number, 0].map(u32::to_le_bytes).as_flattened()).finalize();
    for start in (0..=bytes.len() - link.len()).step_by(link.len() / 2) {
        bytes[start..][..link.len()].copy_from_slice(&link);
        link = Blake2b512::digest(link);
    }
    from_fn(|word| u64::from_le_bytes(bytes.as_chunks().0[word]))
}

fn address_block(numbers: [usize; 7]) -> Block {
    let input = from_fn(|word| numbers.get(word).map_or(0, |number| *number as u64));
    compress(&[0; WORDS], &compress(&[0; WORDS], &input))
}

/// The RFC's G. A block is eight rows of eight pairs of words.
fn compress(left: &Block, right: &Block) -> Block {
    let both = xor(left, right);
    let mut mixed = both;
    (0..8).for_each(|row| permute(&mut mixed, |word| row * 16 + word));
    (0..8).for_each(|column| permute(&mut mixed, |word| word / 2 * 16 + column * 2 + word % 2));
    xor(&mixed, &both)
}

/// The RFC's P, on the sixteen words that `place` picks: as a square, by columns and then by diagonals.
#[inline(always)]
fn permute(block: &mut Block, place: impl Fn(usize) -> usize) {
    let mut square: [u64; 16] = from_fn(|word| block[place(word)]);
    for slant in 0..2 {
        for column in 0..4 {
            let places: [_; 4] = from_fn(|row| row * 4 + (column + slant * row) % 4);
            let mixed = mix(places.map(|place| square[place]));
            places.into_iter().zip(mixed).for_each(|(place, word)| square[place] = word);
        }
    }
    square.into_iter().enumerate().for_each(|(word, value)| block[place(word)] = value);
}

#[inline(always)]
fn mix([mut a, mut b, mut c, mut d]: [u64; 4]) -> [u64; 4] {
    let add =
        |x: u64, y: u64| x.wrapping_add(y).wrapping_add((u64::from(x as u32) * u64::from(y as u32)).wrapping_mul(2));
    for (first, second) in [(32, 24), (16, 63)] {
        a = add(a, b);
        d = (d ^ a).rotate_right(first);
        c = add(c, d);
        b = (b ^ c).rotate_right(second);
    }
    [a, b, c, d]
}

#[inline(always)]
fn xor(left: &Block, right: &Block) -> Block {
    from_fn(|word| left[word] ^ right[word])
}
