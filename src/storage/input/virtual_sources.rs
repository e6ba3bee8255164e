//! HDF5 reads a virtual dataset whose source is missing as its fill value, and reports no error.

use std::path::{Path, PathBuf};

use hdf5::Dataset;
use hdf5::dataset::Layout;
use hdf5_sys::h5p::{H5Pget_virtual_count, H5Pget_virtual_dsetname, H5Pget_virtual_filename};

use crate::storage::unlocked;

/// Deeper sources are taken to refer to one another in a circle.
const MOST_LEVELS: usize = 8;

/// Fails with the name of the first source that cannot be opened.
pub fn check(dataset: &Dataset) -> Result<(), String> {
    check_to_depth(dataset, MOST_LEVELS)
}

fn check_to_depth(dataset: &Dataset, levels: usize) -> Result<(), String> {
    let own_file = PathBuf::from(dataset.filename());
    // A name with %b stands for as many numbered sources as there are.
    for names in sources(dataset)
        .iter()
        .filter(|names| !names.concat().contains("%b"))
    {
        let [file, name] = names.each_ref().map(|name| name.replace("%%", "%"));
        let opened = places(&own_file, &file)
            .into_iter()
            .find_map(|place| unlocked::options().open(place).ok());
        let inner = opened
            .and_then(|opened| opened.dataset(&name).ok())
            .filter(|_| levels > 0);
        check_to_depth(
            &inner.ok_or_else(|| format!("`{name}` in {file}"))?,
            levels - 1,
        )?;
    }
    Ok(())
}

/// The file and the dataset of each source. The crate's own call gives up on some of their
/// selections.
fn sources(dataset: &Dataset) -> Vec<[String; 2]> {
    let Some(creation) = dataset
        .dcpl()
        .ok()
        .filter(|_| dataset.layout() == Layout::Virtual)
    else {
        return Vec::new();
    };
    let mut count = 0;
    // SAFETY: the list is open, and belongs to a virtual dataset.
    unsafe { H5Pget_virtual_count(creation.id(), &mut count) };
    let names = |index| {
        [H5Pget_virtual_filename, H5Pget_virtual_dsetname].map(|get| {
            let mut bytes = [0u8; 8192];
            // SAFETY: as above, and no more is written than the length given.
            let length =
                unsafe { get(creation.id(), index, bytes.as_mut_ptr().cast(), bytes.len()) };
            String::from_utf8_lossy(&bytes[..(length.max(0) as usize).min(bytes.len())])
                .into_owned()
        })
    };
    (0..count).map(names).collect()
}

/// Where HDF5 looks for a source file.
fn places(own_file: &Path, source: &str) -> Vec<PathBuf> {
    if source == "." {
        return vec![own_file.into()];
    }
    let source = Path::new(source);
    let folder = own_file.parent().unwrap_or(Path::new(""));
    let name = if source.is_absolute() {
        source.file_name().map_or(source, Path::new)
    } else {
        source
    };
    let prefixes = std::env::var("HDF5_VDS_PREFIX")
        .unwrap_or_default()
        .replace("${ORIGIN}", &folder.to_string_lossy());
    let folders = prefixes
        .split(':')
        .filter(|prefix| !prefix.is_empty())
        .map(Path::new)
        .chain([folder, Path::new("")]);
    source
        .is_absolute()
        .then(|| source.to_owned())
        .into_iter()
        .chain(folders.map(|folder| folder.join(name)))
        .collect()
}
