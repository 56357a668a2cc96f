//! LZF, the fast compression that h5py offers.

/// Unpacks a block, or gives `None` if it is malformed or would be longer than `most` bytes.
///
/// A control byte below 32 is followed by that many literal bytes and one more. In any other, the top
/// three bits are a length and the rest begin a distance, from which earlier output is copied.
pub(super) fn unpack(mut input: &[u8], most: usize) -> Option<Vec<u8>> {
    let mut output = Vec::new();
    while let Some(&control) = input.split_off_first() {
        let control = usize::from(control);
        if control < 32 {
            output.extend_from_slice(input.split_off(..control + 1)?);
        } else {
            let mut length = (control >> 5) + 2;
            if length == 9 {
                length += usize::from(*input.split_off_first()?);
            }
            let distance = ((control & 31) << 8) + usize::from(*input.split_off_first()?) + 1;
            let start = output.len().checked_sub(distance)?;
            // The copy may overlap what it writes.
            for index in start..start + length {
                output.push(output[index]);
            }
        }
        if output.len() > most {
            return None;
        }
    }
    Some(output)
}

#[cfg(test)]
mod tests {
    use super::unpack;

    #[test]
    fn copies_overlap_and_bad_blocks_are_refused() {
        let block = [1, b'a', b'b', 3 << 5, 1];
        assert_eq!(unpack(&block, 7).unwrap(), b"abababa");
        assert_eq!(unpack(&block, 6), None);
        assert_eq!(unpack(&block[..4], 7), None);
        assert_eq!(unpack(&[0, b'a', 3 << 5, 1], 7), None);
    }
}
