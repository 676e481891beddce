//! Reads a NumPy `.npy` matrix of payoffs to the row player.

use std::io::{BufReader, Cursor, Read};

use ndarray::{Array2, ShapeBuilder};
use npyz::{DType, Deserialize, NpyFile, Order, TypeChar};

use crate::error::{Error, ErrorKind, Result, bail};
use crate::form::{MatrixGame, MatrixLabels};

/// NumPy's own limit on a header that it does not trust.
const MAX_HEADER_BYTES: usize = 10_000;

pub(super) fn read(bytes: &[u8]) -> Result<MatrixGame> {
    let data_bytes = bytes.len() - check_header(bytes)?;
    let header = String::from_utf8_lossy(&bytes[..bytes.len() - data_bytes]).replace(' ', "");
    if ["|O", "<U", ">U", "|S"].iter().any(|kind| header.contains(&format!("'descr':'{kind}"))) {
        bail!(Malformed, "the array holds objects or strings; save it as real numbers, with .astype(float)");
    }
    let file = NpyFile::new(bytes).map_err(damaged)?;
    let &[rows, columns] = file.shape() else {
        bail!(Malformed, "the array has {} dimensions, and a payoff matrix has 2", file.shape().len());
    };
    let DType::Plain(cell) = file.dtype() else { bail!(Malformed, "the array holds records, not numbers") };
    let claimed = u128::from(rows) * u128::from(columns);
    if claimed.checked_mul(cell.size_field().into()) != Some(data_bytes as u128) {
        bail!(Malformed, "the header calls for {rows} x {columns} cells of type {cell}, but {data_bytes} bytes follow");
    }
    if claimed == 0 {
        bail!(Malformed, "the payoff matrix is empty");
    }
    MatrixGame::check_size(rows as f64, columns as f64)?;
    let shape = (rows as usize, columns as usize).set_f(file.order() == Order::Fortran);
    let cells = match (cell.type_char(), cell.size_field()) {
        (TypeChar::Float, 8) => cells(file, |x: f64| x),
        (TypeChar::Float, 4) => cells(file, |x: f32| x.into()),
        (TypeChar::Float, 2) => cells(file, npyz::half::f16::to_f64),
        (TypeChar::Int, 8) => cells(file, |x: i64| x as f64),
        (TypeChar::Int, 4) => cells(file, |x: i32| x.into()),
        (TypeChar::Int, 2) => cells(file, |x: i16| x.into()),
        (TypeChar::Int, 1) => cells(file, |x: i8| x.into()),
        (TypeChar::Uint, 8) => cells(file, |x: u64| x as f64),
        (TypeChar::Uint, 4) => cells(file, |x: u32| x.into()),
        (TypeChar::Uint, 2) => cells(file, |x: u16| x.into()),
        (TypeChar::Uint, 1) => cells(file, |x: u8| x.into()),
        (TypeChar::Bool, 1) => cells(file, |x: bool| x.into()),
        _ => bail!(Malformed, "the array's type is {cell}; save it as real numbers, with .astype(float)"),
    }?;
    let payoffs = Array2::from_shape_vec(shape, cells).map_err(damaged)?;
    Ok(MatrixGame::new(payoffs, 0.0, MatrixLabels::default())?.read_beside(bytes.len()))
}

/// An array that is read as it comes.
pub(super) fn open<R: Read>(mut reader: R) -> Result<NpyFile<impl Read + use<R>>> {
    let mut head = Vec::new();
    reader.by_ref().take(2 * MAX_HEADER_BYTES as u64).read_to_end(&mut head).map_err(damaged)?;
    check_header(&head)?;
    NpyFile::new(BufReader::new(Cursor::new(head).chain(reader))).map_err(damaged)
}

/// Returns where the data starts. The library would allocate, recurse and multiply on the header's word.
fn check_header(bytes: &[u8]) -> Result<usize> {
    let (start, length) = match *bytes {
        [_, _, _, _, _, _, 1, _, a, b, ..] => (10, u16::from_le_bytes([a, b]).into()),
        [_, _, _, _, _, _, 2 | 3, _, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d]) as usize),
        _ => return Err(damaged("it is cut short, or of an unknown version")),
    };
    let Some(header) = bytes[start..].get(..length).filter(|_| length <= MAX_HEADER_BYTES) else {
        return Err(damaged("its header is cut short, or too long"));
    };
    if header.iter().filter(|byte| b"([{".contains(byte)).count() > 2 {
        bail!(Malformed, "the array holds records, not numbers");
    }
    let numbers =
        header.split(|byte| !byte.is_ascii_alphanumeric()).filter(|word| word.first().is_some_and(u8::is_ascii_digit));
    let extents = numbers.map(|word| String::from_utf8_lossy(word).trim_end_matches('L').parse().unwrap_or(f64::MAX));
    if extents.map(|extent: f64| extent.max(1.0)).product::<f64>() > 1e18 {
        return Err(damaged("its header claims more cells than any file holds"));
    }
    Ok(start + length)
}

fn cells<T: Deserialize>(file: NpyFile<&[u8]>, widen: fn(T) -> f64) -> Result<Vec<f64>> {
    let mut cells = Vec::with_capacity(file.len() as usize);
    for cell in file.data::<T>().map_err(damaged)? {
        cells.push(widen(cell.map_err(damaged)?));
    }
    Ok(cells)
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    ErrorKind::Malformed.because(format_args!("the .npy file is damaged: {cause}"))
}
