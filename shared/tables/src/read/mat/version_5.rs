//! MATLAB's level 5 MAT-file, which `save` writes for `-v6` and `-v7`: a header, then an element for each variable.
//!
//! Of a large array only the start is unpacked until it is chosen, so a whole saved workspace costs little.

use super::elements::{Elements, Head};
use crate::array::Array;
use crate::error::{ReadError, Reading, damaged};
use crate::read::choice::{Class, MAX_VARIABLES, Name, Variable, choose, is_within, too_many_variables};
use crate::read::request::{Contents, Data, Input, Request};

const HEADER_BYTES: u64 = 128;
/// How much of the structs and cell arrays is searched if the request names none of them.
const SEARCH_BYTES: u64 = 1 << 28;
/// Variables up to this size are read to their checksum even if they are not chosen, lest damage change the choice.
const SMALL_VARIABLE_BYTES: u64 = 1 << 16;

pub(in crate::read) fn is_version_5(head: &[u8]) -> bool {
    matches!(head.get(124..128), Some([0, 1, b'I', b'M'] | [1, 0, b'M', b'I']))
}

pub(in crate::read) fn read_version_5(file: &mut dyn Input, length: u64, request: &Request) -> Reading<Contents> {
    let mut header = [0; HEADER_BYTES as usize];
    file.read_exact(&mut header)?;
    let is_big_endian = header[126] == b'M';
    let variables = list(file, length, is_big_endian, request)?;
    let choice = choose(&variables, request)?;
    let (shape, count) = request.admit(&choice.shape, choice.class() == Class::Complex)?;
    let mut array = Array { shape, is_column_major: true, is_list: choice.is_list(), ..Array::default() };
    let mut wanted = choice.members.iter().peekable();
    let mut elements = Elements::open(file, choice.members[0].place, is_big_endian)?;
    let head = elements.head()?;
    elements.walk(&head, &Name::new(&head.name), &mut |elements, head, name| {
        if wanted.next_if(|member| member.name.exact == name.exact && member.shape == head.shape).is_some() {
            array.is_sparse |= head.is_sparse();
            elements.read(head, request.max_numbers as u64, &mut array.values, &mut array.imaginary)?;
        }
        Ok(())
    })?;
    elements.verify()?;
    if array.values.len() != count || ![0, count].contains(&array.imaginary.len()) {
        return Err(damaged("two of its variables or fields have the same name"));
    }
    Ok(Contents::new("MAT", choice.part(), Data::Array(array)))
}

/// Every array of numbers, each with the offset of the variable that holds it.
fn list(file: &mut dyn Input, length: u64, is_big_endian: bool, request: &Request) -> Reading<Vec<Variable<u64>>> {
    let (mut variables, mut offset, mut search_bytes) = (Vec::new(), HEADER_BYTES, SEARCH_BYTES);
    while offset < length {
        let mut elements = Elements::open(file, offset, is_big_endian)?;
        let (place, head) = (offset, elements.head()?);
        offset = elements.next;
        let name = Name::new(&head.name);
        let is_named = request.variable.is_some_and(|wanted| is_within(wanted, &head.name));
        let is_searched = head.is_container() && (is_named || elements.length <= search_bytes);
        let is_small = elements.length <= SMALL_VARIABLE_BYTES;
        let unopened =
            Variable { name: Name { depth: 1, ..name.clone() }, shape: Vec::new(), class: Class::Unopened, place };
        let listed = variables.len();
        let mut note = |_: &mut Elements, head: &Head, name: &Name| {
            let (name, shape) = (name.clone(), head.shape.clone());
            variables.extend(head.class().map(|class| Variable { name, shape, class, place }));
            if variables.len() > MAX_VARIABLES { Err(too_many_variables()) } else { Ok(()) }
        };
        // The variable without a name holds the insides of MATLAB's objects.
        let is_listed = !head.name.is_empty() && (is_searched || head.class().is_some());
        match is_listed.then(|| elements.walk(&head, &name, &mut note)) {
            Some(Err(error)) if is_named || !head.is_container() => return Err(error),
            // A struct that cannot be searched does not matter if another variable is meant.
            Some(Err(_)) => drop(variables.splice(listed.., [unopened])),
            None if head.is_container() && !head.name.is_empty() => variables.push(unopened),
            _ => {}
        }
        search_bytes = search_bytes.saturating_sub(if is_searched { elements.length } else { 0 });
        if request.variable.is_none() && (is_small || is_searched) {
            elements.verify()?;
        }
    }
    if offset > length { Err(ReadError::CutShort) } else { Ok(variables) }
}
