//! HDF5, as h5py and ray tracers write it, and as MATLAB (`-v7.3`) and Octave (`-hdf5`) do.
//!
//! HDF5's last axis runs fastest and MATLAB's first, so MATLAB writes its shapes backwards. They are turned back here.

mod dataset;

use std::collections::HashMap;

use hdf5_pure::{AttrValue, Dataset, Datatype, File, Group, Object, ReadSeekSource};

use super::choice::{Class, MAX_DEPTH, MAX_VARIABLES, Name, Variable, choose, is_within, too_many_variables};
use super::packed::unzip;
use super::request::{Contents, Data, Input, Request};
use super::sparse;
use crate::array::Array;
use crate::error::{ReadError, Reading, damaged, unusable};
use crate::guard::contain;

const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";
/// Groups may hold themselves, so the search for variables has an end of its own.
const MAX_GROUPS: usize = 50_000;

type Attributes = HashMap<String, AttrValue>;

pub(super) fn is_hdf5(head: &[u8]) -> bool {
    [0, 512, 1024, 2048, 4096].into_iter().any(|at| head.get(at..).is_some_and(|rest| rest.starts_with(SIGNATURE)))
}

enum Place {
    Full { dataset: Box<Dataset>, is_backwards: bool },
    Sparse(Box<Group>),
    Unopened,
}

/// Who wrote the part of the file that is being searched.
#[derive(Clone, Copy, PartialEq)]
enum Dialect {
    Plain,
    Matlab,
    Octave,
}

struct Search<'a> {
    wanted: Option<&'a str>,
    variables: Vec<Variable<Place>>,
    groups: usize,
    datasets: usize,
}

fn matlab_class(attributes: &Attributes) -> Option<&str> {
    attributes.get("MATLAB_class")?.as_str()
}

fn is_numeric(class: &str) -> bool {
    matches!(class, "double" | "single") || class.trim_start_matches('u').starts_with("int")
}

impl Search<'_> {
    /// Searches a member of a group. One that cannot be searched matters only if it is meant.
    fn member(&mut self, object: Object, name: Name, dialect: Dialect) -> Reading<()> {
        let is_meant =
            self.wanted.is_some_and(|wanted| is_within(wanted, &name.general) || is_within(&name.exact, wanted));
        let listed = self.variables.len();
        let searched = match object {
            Object::Group(group) => self.group(group, &name, dialect),
            Object::Dataset(dataset) => self.dataset(dataset, &name, dialect),
            _ => Ok(()),
        };
        match searched {
            Err(ReadError::Damaged(_)) if !is_meant => {
                self.variables.truncate(listed);
                self.variables.push(Variable {
                    name,
                    shape: Vec::new(),
                    class: Class::Unopened,
                    place: Place::Unopened,
                });
                Ok(())
            }
            other => other,
        }
    }

    fn group(&mut self, group: Group, name: &Name, mut dialect: Dialect) -> Reading<()> {
        self.groups += 1;
        if self.groups > MAX_GROUPS {
            return Err(ReadError::TooLarge(format!("{MAX_GROUPS} groups in an HDF5 file")));
        }
        let attributes = group.attrs().unwrap_or_default();
        if attributes.contains_key("pandas_type") {
            return Err(unusable("this is a store of pandas, in a layout of its own; save the table with to_parquet"));
        }
        if let Some(rows) = attributes.get("MATLAB_sparse").and_then(AttrValue::as_u64) {
            let starts = group.dataset("jc").and_then(|starts| starts.shape()).map_err(damaged)?;
            let shape =
                vec![rows, starts.iter().fold(1, |count, length| length.saturating_mul(count)).saturating_sub(1)];
            let variable =
                Variable { name: name.clone(), shape, class: Class::Real, place: Place::Sparse(group.into()) };
            self.variables.extend(matlab_class(&attributes).is_some_and(is_numeric).then_some(variable));
            return Ok(());
        }
        // Octave wraps each variable in a group with its `type` and its `value`.
        let is_wrapper = attributes.contains_key("OCTAVE_NEW_FORMAT");
        match matlab_class(&attributes) {
            Some("struct") => dialect = Dialect::Matlab,
            Some(_) => return Ok(()),
            None if is_wrapper => dialect = Dialect::Octave,
            None => {}
        }
        let inner = |member: &str| match dialect {
            _ if name.exact.is_empty() => Name::new(member),
            _ if is_wrapper => name.clone(),
            Dialect::Plain => Name::new(&format!("{}/{member}", name.exact)),
            _ => name.field(0, 1, member),
        };
        for (member, dataset) in group.iter_datasets().map_err(damaged)? {
            // A field of a struct array is a dataset of references that has no class.
            match dialect == Dialect::Matlab && is_field_of_many(&dataset) {
                true => self.references(&dataset, &|index, count| name.field(index, count, &member))?,
                false => self.member(Object::Dataset(dataset.into()), inner(&member), dialect)?,
            }
        }
        for (member, group) in group.iter_groups().map_err(damaged)? {
            // MATLAB keeps the members of cells, and its objects, in `#refs#` and `#subsystem#`.
            if !matches!(&*member, "#refs#" | "#subsystem#") && name.exact.matches(['/', '.']).count() < MAX_DEPTH {
                let name = if is_wrapper { Name { depth: name.depth + 1, ..name.clone() } } else { inner(&member) };
                if name.depth <= 2 * MAX_DEPTH {
                    self.member(Object::Group(group), name, dialect)?;
                }
            }
        }
        Ok(())
    }

    fn dataset(&mut self, dataset: Box<Dataset>, name: &Name, dialect: Dialect) -> Reading<()> {
        self.datasets += 1;
        if self.datasets > MAX_VARIABLES {
            return Err(too_many_variables());
        }
        let attributes = dataset.attrs().unwrap_or_default();
        match matlab_class(&attributes) {
            _ if attributes.contains_key("MATLAB_empty") => return Ok(()),
            Some("cell") => return self.references(&dataset, &|index, count| name.cell(index, count)),
            Some(class) if !is_numeric(class) => return Ok(()),
            _ => {}
        }
        let is_backwards = dialect != Dialect::Plain || matlab_class(&attributes).is_some();
        let mut shape = dataset.shape().map_err(damaged)?;
        if is_backwards {
            shape.reverse();
        }
        if let Some(class) = dataset::class(&dataset.datatype().map_err(damaged)?, &shape) {
            self.variables.push(Variable {
                name: name.clone(),
                shape,
                class,
                place: Place::Full { dataset, is_backwards },
            });
        }
        Ok(())
    }

    /// Searches the members of a cell or struct array.
    fn references(&mut self, dataset: &Dataset, name: &dyn Fn(u64, u64) -> Name) -> Reading<()> {
        let count = dataset.shape().map_err(damaged)?.iter().fold(1, |count, length| length.saturating_mul(count));
        if count.saturating_mul(dataset.element_size().map_err(damaged)?) > 8 * MAX_VARIABLES as u64 {
            return Err(too_many_variables());
        }
        if name(0, count).depth > MAX_DEPTH {
            return Ok(());
        }
        let mut members = (0..).zip(dataset.dereference().map_err(damaged)?);
        members.try_for_each(|(index, object)| self.member(object, name(index, count), Dialect::Matlab))
    }
}

fn is_field_of_many(dataset: &Dataset) -> bool {
    matches!(dataset.datatype(), Ok(Datatype::Reference { .. }))
        && matlab_class(&dataset.attrs().unwrap_or_default()).is_none()
}

pub(super) fn read(input: Box<dyn Input>, is_matlab: bool, request: &Request) -> Reading<Contents> {
    contain(|| {
        let file = File::from_source(ReadSeekSource::new(input).map_err(damaged)?).map_err(damaged)?;
        let mut search = Search { wanted: request.variable, variables: Vec::new(), groups: 0, datasets: 0 };
        let dialect = if is_matlab { Dialect::Matlab } else { Dialect::Plain };
        match search.group(file.root(), &Name::new(""), dialect) {
            // The reader cannot list a group that holds a soft link, but it finds a dataset in it by name.
            Err(ReadError::Damaged(why)) => {
                let named = request.variable.and_then(|path| Some((file.dataset(path).ok()?, Name::new(path))));
                let (dataset, name) = named.ok_or_else(|| unusable(format!("its variables cannot be listed, as it is damaged or holds a soft link ({why}); copy it again, or name the variable by its path")))?;
                search.variables.clear();
                search.dataset(dataset.into(), &name, dialect)?;
            }
            searched => searched?,
        }
        let choice = choose(&search.variables, request)?;
        let data = match &choice.members[0].place {
            Place::Full { dataset, .. } if choice.class() == Class::Records && !choice.is_list() => {
                Data::Table(dataset::read_table(dataset, choice.shape[0], request.missing)?)
            }
            _ => {
                let is_complex = choice.class() == Class::Complex;
                let (shape, count) = request.admit(&choice.shape, is_complex)?;
                let mut array = Array { shape, is_list: choice.is_list(), ..Array::default() };
                choice.members.iter().try_for_each(|member| append(member, request, &mut array))?;
                if is_complex {
                    (array.values, array.imaginary) = unzip(&array.values);
                }
                if array.values.len() != count {
                    return Err(damaged("its numbers do not fill its shape"));
                }
                Data::Array(array)
            }
        };
        Ok(Contents::new(if is_matlab { "MAT v7.3" } else { "HDF5" }, choice.part(), data))
    })
}

fn append(variable: &Variable<Place>, request: &Request, array: &mut Array) -> Reading<()> {
    match &variable.place {
        Place::Full { dataset, is_backwards } => {
            // netCDF, which is HDF5 too, packs numbers and marks the missing ones by attributes.
            let attributes = dataset.attrs().unwrap_or_default();
            if ["scale_factor", "add_offset"].iter().any(|name| attributes.contains_key(*name)) {
                return Err(unusable("its numbers are scaled by attributes, as in netCDF; save them unscaled"));
            }
            let start = array.values.len();
            array.is_column_major = *is_backwards;
            dataset::read_numbers(dataset, request.max_numbers, &mut array.values)?;
            if let Some(fill) = attributes.get("_FillValue").and_then(AttrValue::as_f64) {
                array.values[start..].iter_mut().filter(|value| **value == fill).for_each(|value| *value = f64::NAN);
            }
            Ok(())
        }
        Place::Sparse(group) => {
            (array.is_column_major, array.is_sparse) = (true, true);
            let (present, mut parts) = (group.datasets().map_err(damaged)?, [Vec::new(), Vec::new(), Vec::new()]);
            // A matrix without entries has only `jc`.
            for (name, part) in ["ir", "jc", "data"]
                .into_iter()
                .zip(&mut parts)
                .filter(|(name, _)| present.iter().any(|own| own == name))
            {
                let dataset = group.dataset(name).map_err(damaged)?;
                if matches!(dataset.datatype(), Ok(Datatype::Compound { .. })) {
                    return Err(ReadError::Complex);
                }
                dataset::read_numbers(&dataset, request.max_numbers.saturating_add(1), part)?;
            }
            sparse::fill_columns(&variable.shape, parts.each_ref().map(Vec::as_slice), &mut array.values)
        }
        Place::Unopened => Err(damaged("a variable cannot be opened")),
    }
}
