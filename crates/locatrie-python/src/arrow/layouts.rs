//! One way to read a cell, whichever of Arrow's layouts its array has.

use arrow_array::cast::AsArray;
use arrow_array::types::{Decimal128Type, Int16Type, Int32Type, Int64Type, RunEndIndexType};
use arrow_array::{Array, ArrayAccessor, downcast_integer_array};
use arrow_schema::DataType;

/// The cell of a row, unless it is null.
pub(super) type Cells<'a, T> = Box<dyn Fn(usize) -> Option<T> + 'a>;

/// The cells of an array of strings or of binary data, or `None` if it has another type.
pub(super) fn strings(array: &dyn Array) -> Option<Cells<'_, &[u8]>> {
    Some(match array.data_type() {
        DataType::Utf8 => plain(array.as_string::<i32>(), str::as_bytes),
        DataType::LargeUtf8 => plain(array.as_string::<i64>(), str::as_bytes),
        DataType::Utf8View => plain(array.as_string_view(), str::as_bytes),
        DataType::Binary => plain(array.as_binary::<i32>(), |bytes| bytes),
        DataType::LargeBinary => plain(array.as_binary::<i64>(), |bytes| bytes),
        DataType::BinaryView => plain(array.as_binary_view(), |bytes| bytes),
        DataType::FixedSizeBinary(_) => plain(array.as_fixed_size_binary(), |bytes| bytes),
        _ => return coded(array, strings),
    })
}

/// The same for whole numbers. DuckDB's sums are decimals without a fraction.
pub(super) fn numbers(array: &dyn Array) -> Option<Cells<'_, i128>> {
    Some(downcast_integer_array!(
        array => plain(array, i128::from),
        DataType::Decimal128(_, 0) => plain(array.as_primitive::<Decimal128Type>(), i128::from),
        _ => return coded(array, numbers),
    ))
}

fn plain<'a, A: ArrayAccessor + 'a, T: 'a>(
    array: A,
    convert: impl Fn(A::Item) -> T + 'a,
) -> Cells<'a, T> {
    Box::new(move |row| array.is_valid(row).then(|| convert(array.value(row))))
}

/// The layouts that any type of cell can have. `cells` reads the values that they refer to.
fn coded<'a, T: 'a>(
    array: &'a dyn Array,
    cells: fn(&'a dyn Array) -> Option<Cells<'a, T>>,
) -> Option<Cells<'a, T>> {
    match array.data_type() {
        DataType::Null => Some(Box::new(|_| None)),
        DataType::Dictionary(..) => {
            let array = array.as_any_dictionary();
            let values = cells(array.values())?;
            let keys = if array.values().is_empty() { Vec::new() } else { array.normalized_keys() };
            Some(Box::new(move |row| values(*keys.get(row).filter(|_| array.is_valid(row))?)))
        }
        _ => (runs::<Int16Type, T>(array, cells))
            .or_else(|| runs::<Int32Type, T>(array, cells))
            .or_else(|| runs::<Int64Type, T>(array, cells)),
    }
}

fn runs<'a, End: RunEndIndexType, T: 'a>(
    array: &'a dyn Array,
    cells: fn(&'a dyn Array) -> Option<Cells<'a, T>>,
) -> Option<Cells<'a, T>> {
    let array = array.as_run_opt::<End>()?;
    let values = cells(array.values())?;
    Some(Box::new(move |row| values(array.get_physical_index(row))))
}
