//! NumPy's `.npz`: a zip archive of arrays, which is streamed in both directions.

use std::io::{self, Read, Seek, Write};

use npyz::{DType, NpyFile, TypeChar, WriterBuilder};
use zip::result::ZipError;
use zip::write::{SimpleFileOptions, StreamWriter};
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::npy;
use crate::Player;
use crate::error::{Error, ErrorKind, Result, bail};
use crate::limits::check_memory;

pub(crate) struct ArchiveWriter<'a>(ZipWriter<StreamWriter<&'a mut dyn Write>>);

pub(crate) struct Archive<R>(ZipArchive<R>);

/// The name of one player's array.
pub(crate) fn of_player(name: &str, player: Player) -> String {
    format!("{name}_{}", player.number())
}

impl<'a> ArchiveWriter<'a> {
    pub(crate) fn new(out: &'a mut dyn Write) -> Self {
        Self(ZipWriter::new_stream(out))
    }

    pub(crate) fn text(&mut self, name: &str, text: &str) -> io::Result<()> {
        self.list(name, text.as_bytes())
    }

    pub(crate) fn number(&mut self, name: &str, number: u64) -> io::Result<()> {
        self.stream(name, &[], |put| put(&[number]))
    }

    pub(crate) fn list<N: npyz::AutoSerialize + Copy>(&mut self, name: &str, numbers: &[N]) -> io::Result<()> {
        self.stream(name, &[numbers.len() as u64], |put| put(numbers))
    }

    /// `parts` hands over the numbers, in as many parts as it likes.
    pub(crate) fn stream<N: npyz::AutoSerialize + Copy>(
        &mut self,
        name: &str,
        shape: &[u64],
        parts: impl FnOnce(&mut dyn FnMut(&[N])),
    ) -> io::Result<()> {
        let is_large = size_of::<N>() as u64 * shape.iter().product::<u64>() > u64::from(u32::MAX / 2);
        self.0.start_file(
            format!("{name}.npy"),
            SimpleFileOptions::default().compression_method(CompressionMethod::Stored).large_file(is_large),
        )?;
        let mut buffered = io::BufWriter::new(&mut self.0);
        let mut array = npyz::WriteOptions::new().default_dtype().shape(shape).writer(&mut buffered).begin_nd()?;
        let mut outcome = Ok(());
        parts(&mut |numbers| {
            if outcome.is_ok() {
                outcome = array.extend(numbers.iter().copied());
            }
        });
        outcome?;
        array.finish()?;
        buffered.flush()
    }

    pub(crate) fn finish(self) -> Result<()> {
        Ok(self.0.finish().map(drop).map_err(io::Error::from)?)
    }
}

impl<R: Read + Seek> Archive<R> {
    pub(crate) fn new(file: R) -> Result<Self> {
        ZipArchive::new(file).map(Self).map_err(damaged)
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.0.index_for_name(&format!("{name}.npy")).is_some()
    }

    /// An array whose checksum has been checked, since reading its last number would not do that.
    pub(super) fn open<'a>(&'a mut self, name: &str) -> Result<Option<NpyFile<impl Read + use<'a, R>>>> {
        let name = format!("{name}.npy");
        match self.0.by_name(&name) {
            Err(ZipError::FileNotFound) => return Ok(None),
            member => io::copy(&mut member.map_err(damaged)?, &mut io::sink()).map_err(damaged)?,
        };
        npy::open(self.0.by_name(&name).map_err(damaged)?).map(Some)
    }

    /// It is empty if there is no such array.
    pub(crate) fn list<N: npyz::Deserialize>(&mut self, name: &str) -> Result<Vec<N>> {
        let Some(array) = self.open(name)? else { return Ok(Vec::new()) };
        check_memory(size_of::<N>() as f64 * array.len() as f64)?;
        let in_array = |cause: &dyn std::fmt::Display| damaged(format_args!("`{name}`: {cause}"));
        array.data().map_err(|cause| in_array(&cause))?.collect::<Result<_, _>>().map_err(|cause| in_array(&cause))
    }

    /// So is this.
    pub(crate) fn text(&mut self, name: &str) -> Result<String> {
        String::from_utf8(self.list(name)?).map_err(damaged)
    }

    pub(crate) fn number(&mut self, name: &str) -> Result<Option<u64>> {
        Ok(self.open(name)?.map(|array| whole_numbers(array, 1)).transpose()?.and_then(|mut numbers| numbers.pop()))
    }
}

pub(super) fn whole_numbers(array: NpyFile<impl Read>, most: u64) -> Result<Vec<u64>> {
    fn widen<N: npyz::Deserialize + TryInto<u64>>(array: NpyFile<impl Read>) -> Result<Vec<u64>> {
        let widen = |number: N| number.try_into().map_err(|_| damaged("it has a negative count"));
        array.data().map_err(damaged)?.map(|number| widen(number.map_err(damaged)?)).collect()
    }
    match kind(&array) {
        _ if array.len() > most => bail!(InvalidStrategy, "the file lists more infosets than the game has"),
        Some((TypeChar::Uint, 8)) => widen::<u64>(array),
        Some((TypeChar::Int, 8)) => widen::<i64>(array),
        Some((TypeChar::Uint, 4)) => widen::<u32>(array),
        Some((TypeChar::Int, 4)) => widen::<i32>(array),
        _ => bail!(Malformed, "the version and the infosets must be integers of 32 or 64 bits"),
    }
}

pub(super) fn kind(array: &NpyFile<impl Read>) -> Option<(TypeChar, u64)> {
    if let DType::Plain(cell) = array.dtype() { Some((cell.type_char(), cell.size_field())) } else { None }
}

pub(crate) fn damaged(cause: impl std::fmt::Display) -> Error {
    ErrorKind::Malformed.because(format_args!("the .npz file is damaged: {cause}"))
}
