//! `tiledata.mul`: the flags, sizes and names of graphics.
//!
//! Records come in groups of 32 behind four unused bytes: 512 groups for land, then items to the end.

use super::LoadError;
use super::folder::Folder;
use super::reader::Reader;
use crate::{ItemData, TileFlags};

const GROUP_HEADER_BYTES: usize = 4;
const GROUP_RECORDS: usize = 32;
const LAND_GROUPS: usize = 512;
/// Enough for every 16-bit graphic.
const MOST_ITEM_GROUPS: usize = 2048;
const NAME_BYTES: usize = 20;

/// Client 7.0.9 widened the flags in tile data and in multis from 32 bits to 64.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    Narrow,
    Wide,
}

pub(crate) struct TileData {
    pub(super) layout: Layout,
    land: Vec<LandData>,
    items: Vec<ItemData>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct LandData {
    pub(crate) flags: TileFlags,
    /// A client does not slope water that has no texture toward its neighbours.
    pub(crate) is_always_level: bool,
}

impl TileData {
    pub(super) fn load(folder: &Folder) -> Result<Self, LoadError> {
        let file = folder.read("tiledata.mul")?;
        let length = file.bytes.len();
        let Some(layout) = Layout::of_file(length) else {
            let detail = format!("its {length} bytes fit neither the layout before client 7.0.9 nor the one after");
            return Err(LoadError::damaged(&file.path, detail));
        };
        let (land, items) = file.bytes.split_at(layout.land_bytes());
        let land = records(land, layout.land_record_bytes());
        let items = records(items, layout.item_record_bytes());
        Ok(Self {
            layout,
            land: land.filter_map(|record| read_land(record, layout)).collect(),
            items: items.filter_map(|record| read_item(record, layout)).collect(),
        })
    }

    pub(crate) fn land(&self, graphic: u16) -> LandData {
        self.land.get(usize::from(graphic)).copied().unwrap_or_default()
    }

    pub(crate) fn item(&self, graphic: u16) -> Option<&ItemData> {
        self.items.get(usize::from(graphic))
    }
}

impl Layout {
    /// The file has no header, so its length is all there is to go by.
    fn of_file(length: usize) -> Option<Self> {
        let item_group = |layout: Self| group_bytes(layout.item_record_bytes());
        if length >= Self::Wide.land_bytes() + MOST_ITEM_GROUPS * item_group(Self::Wide) {
            return Some(Self::Wide);
        }
        [Self::Narrow, Self::Wide].into_iter().find(|&layout| {
            let items = length.saturating_sub(layout.land_bytes());
            items > 0 && items.is_multiple_of(item_group(layout))
        })
    }

    pub(super) fn flag_bytes(self) -> usize {
        match self {
            Self::Narrow => 4,
            Self::Wide => 8,
        }
    }

    fn land_record_bytes(self) -> usize {
        self.flag_bytes() + 2 + NAME_BYTES
    }

    fn item_record_bytes(self) -> usize {
        self.flag_bytes() + 13 + NAME_BYTES
    }

    fn land_bytes(self) -> usize {
        LAND_GROUPS * group_bytes(self.land_record_bytes())
    }

    fn read_flags(self, record: &mut Reader<'_>) -> Option<TileFlags> {
        let bits = match self {
            Self::Narrow => record.u32()?.into(),
            Self::Wide => record.u64()?,
        };
        Some(TileFlags::from_bits_retain(bits))
    }
}

fn group_bytes(record_bytes: usize) -> usize {
    GROUP_HEADER_BYTES + GROUP_RECORDS * record_bytes
}

fn records(groups: &[u8], record_bytes: usize) -> impl Iterator<Item = Reader<'_>> {
    groups
        .chunks_exact(group_bytes(record_bytes))
        .flat_map(move |group| group[GROUP_HEADER_BYTES..].chunks_exact(record_bytes))
        .map(Reader)
}

fn read_land(mut record: Reader<'_>, layout: Layout) -> Option<LandData> {
    let flags = layout.read_flags(&mut record)?;
    let has_texture = record.u16()? != 0;
    Some(LandData { flags, is_always_level: !has_texture && flags.contains(TileFlags::WET) })
}

fn read_item(mut record: Reader<'_>, layout: Layout) -> Option<ItemData> {
    let flags = layout.read_flags(&mut record)?;
    let [weight, layer, .., height] = record.array::<13>()?;
    let name = record.0.iter().take_while(|&&byte| byte != 0);
    let name = name.map(|&latin1| char::from(latin1)).collect();
    Some(ItemData { flags, weight, layer, height, name })
}
