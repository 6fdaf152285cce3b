//! Walks through Parquet's footer and page headers, which are in Thrift's compact encoding, without keeping them.
//!
//! The Parquet reader takes memory for whatever length they claim, and a failed allocation cannot be caught.

const MAX_DEPTH: usize = 16;

const STOP: u8 = 0;
const STRUCT: u8 = 12;

/// The first fields of a struct that are integers, by their numbers.
pub(super) type Integers = [i64; 8];

/// Takes a page's header off `bytes`, and tells how many of the page's first bytes are not compressed. It is `None` if
/// anything in it claims more than there is.
pub(super) fn take_page_header(bytes: &mut &[u8]) -> Option<(Integers, i64)> {
    const SECOND_VERSION_FIELD: i64 = 8;
    let mut plain_bytes = 0;
    let header = fields(bytes, 0, &mut |field, [.., definition_bytes, repetition_bytes, _]| {
        if field == SECOND_VERSION_FIELD {
            plain_bytes = definition_bytes.saturating_add(*repetition_bytes);
        }
        true
    });
    Some((header?, plain_bytes))
}

/// Whether `footer` is sound, and no element of its schema claims more children than it has bytes.
pub(super) fn is_sound_footer(mut footer: &[u8]) -> bool {
    const SCHEMA_FIELD: i64 = 2;
    const CHILDREN_FIELD: usize = 5;
    let (most, mut groups) = (footer.len() as i64, 0);
    let mut check = |field, element: &Integers| {
        groups += usize::from(field == SCHEMA_FIELD && element[CHILDREN_FIELD] > 0);
        // The reader recurses into each group.
        field != SCHEMA_FIELD || (0..=most).contains(&element[CHILDREN_FIELD]) && groups <= 500
    };
    fields(&mut footer, 0, &mut check).is_some()
}

/// `check` sees each struct in a field of the outermost struct, or in a list there, with the number of that field.
type Check<'a> = &'a mut dyn FnMut(i64, &Integers) -> bool;

fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let length = bytes.iter().take(10).position(|byte| byte & 0x80 == 0)? + 1;
    Some(bytes.split_off(..length)?.iter().rev().fold(0, |number, byte| number << 7 | u64::from(byte & 0x7f)))
}

fn integer(bytes: &mut &[u8]) -> Option<i64> {
    varint(bytes).map(|zigzag| (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
}

fn fields(bytes: &mut &[u8], depth: usize, check: Check) -> Option<Integers> {
    let (mut integers, mut field) = (Integers::default(), 0i64);
    loop {
        let head = *bytes.split_off_first()?;
        let kind = head & 0x0f;
        if kind == STOP {
            return Some(integers);
        }
        field = if head >> 4 == 0 { integer(bytes)? } else { field.checked_add((head >> 4).into())? };
        match kind {
            // A field that is a flag has its value in its type.
            1 | 2 => {}
            4..=6 => {
                let number = integer(bytes)?;
                usize::try_from(field)
                    .ok()
                    .and_then(|at| integers.get_mut(at))
                    .into_iter()
                    .for_each(|slot| *slot = number);
            }
            _ => value(bytes, kind, depth + 1, &mut |_, element| depth > 0 || check(field, element))?,
        }
    }
}

fn value(bytes: &mut &[u8], kind: u8, depth: usize, check: Check) -> Option<()> {
    match kind {
        _ if depth > MAX_DEPTH => None,
        1..=3 => bytes.split_off(..1).map(drop),
        4..=6 => varint(bytes).map(drop),
        7 => bytes.split_off(..8).map(drop),
        8 => usize::try_from(varint(bytes)?).ok().and_then(|length| bytes.split_off(..length)).map(drop),
        9 | 10 => {
            let head = *bytes.split_off_first()?;
            let count = if head >> 4 == 15 { varint(bytes)? } else { (head >> 4).into() };
            (0..count).try_for_each(|_| value(bytes, head & 0x0f, depth + 1, check))
        }
        STRUCT => fields(bytes, depth, &mut |_, _| true).filter(|integers| check(0, integers)).map(drop),
        _ => None,
    }
}
