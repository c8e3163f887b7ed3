//! `multi.idx` with `multi.mul`, or `MultiCollection.uop`: the parts of houses and boats.

use foldhash::HashMap;

use super::LoadError;
use super::folder::Folder;
use super::reader::{INDEX_ENTRY_BYTES, Reader, entry, read_index};
use super::tile_data::Layout;
use super::uop::Archive;
use crate::MultiPart;

const ARCHIVE: &str = "MultiCollection.uop";
const INDEX: &str = "multi.idx";
const DATA: &str = "multi.mul";
/// Packets have 14 bits for a multi's id.
const ID_COUNT: u16 = 0x4000;
/// A part's graphic and position, which its flags follow.
const PART_BYTES: usize = 8;

/// The visible parts of each multi. The hidden ones only mark where doors and signs belong.
pub(crate) type Multis = HashMap<u16, Vec<MultiPart>>;

/// Gives `None` if the folder has multis in neither form.
pub(super) fn load(folder: &Folder, layout: Layout) -> Result<Option<Multis>, LoadError> {
    if folder.prefers_uop(ARCHIVE, DATA) {
        load_archive(folder).map(Some)
    } else if folder.has(INDEX) || folder.has(DATA) {
        load_indexed(folder, layout).map(Some)
    } else {
        Ok(None)
    }
}

pub(super) fn warning(folder: &Folder) -> String {
    let folder = folder.path.display();
    format!("{folder} has neither {ARCHIVE} nor {INDEX} and {DATA}, so houses and boats have no walls or floors")
}

fn load_indexed(folder: &Folder, expected: Layout) -> Result<Multis, LoadError> {
    let (index, data) = (folder.read(INDEX)?, folder.read(DATA)?);
    let count = index.bytes.len().div_ceil(INDEX_ENTRY_BYTES).min(ID_COUNT.into());
    let ranges = read_index(&index, &data, count)?;
    // The layout is normally the tile data's, but shards do mix files from several clients.
    let record_bytes = [expected, Layout::Narrow, Layout::Wide]
        .map(|layout| PART_BYTES + layout.flag_bytes())
        .into_iter()
        .find(|&bytes| ranges.iter().all(|range| range.len().is_multiple_of(bytes)))
        .ok_or_else(|| LoadError::damaged(&index.path, "an entry ends in the middle of a part"))?;
    let visible = |record| {
        let mut record = Reader(record);
        let part = read_part(&mut record)?;
        (record.u32()? != 0).then_some(part)
    };
    let parts = |range| entry(&data.bytes, range).chunks_exact(record_bytes).filter_map(visible);
    let used = (0..).zip(&ranges).filter(|(_, range)| !range.is_empty());
    Ok(used.map(|(id, range)| (id, parts(range).collect())).collect())
}

fn load_archive(folder: &Folder) -> Result<Multis, LoadError> {
    let file = folder.read(ARCHIVE)?;
    let archive = Archive::open(&file)?;
    let mut multis = Multis::default();
    for id in 0..ID_COUNT {
        if let Some(bytes) = archive.get(&format!("build/multicollection/{id:06}.bin"))? {
            let cut_off = || LoadError::damaged(&file.path, format!("multi {id} is cut off"));
            multis.insert(id, read_archived(Reader(&bytes)).ok_or_else(cut_off)?);
        }
    }
    Ok(multis)
}

fn read_archived(mut reader: Reader<'_>) -> Option<Vec<MultiPart>> {
    let (_id, count) = (reader.u32()?, reader.u32()?);
    let mut parts = Vec::new();
    for _ in 0..count {
        let part = read_part(&mut reader)?;
        let (flags, tooltip_count) = (reader.u16()?, reader.u32()?);
        reader.skip((tooltip_count as usize).checked_mul(4)?)?;
        if matches!(flags, 0 | 0x100) {
            parts.push(part);
        }
    }
    Some(parts)
}

fn read_part(reader: &mut Reader<'_>) -> Option<MultiPart> {
    Some(MultiPart { graphic: reader.u16()?, x: reader.i16()?, y: reader.i16()?, z: reader.i16()? })
}
