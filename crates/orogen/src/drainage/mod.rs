//! Keeps the tiles of a world's drainage network on the GPU, for the kernels that ask for columns.
//!
//! A tile is a pure function of the world and of its one parent, so it may be dropped and solved
//! again at any time. It is solved in the encoder that needs it, and nothing is read back.

mod lattice;
mod solve;
mod traced;

pub(crate) use lattice::{Area, TileId};
pub(crate) use traced::Heights;

use crate::{
    Result, World,
    gpu::{Program, Resources, buffer, upload},
};
use glam::{IVec2, IVec4};
use lattice::{Lattice, PAGE};
use rustc_hash::{FxHashMap, FxHashSet};
use std::{ops::Range, sync::Arc};
use traced::Traced;

/// Pages along a side of the atlas. The default view needs about half of them all.
const ATLAS_PAGES: u32 = 10;
const PAGES: usize = (ATLAS_PAGES * ATLAS_PAGES) as usize;
/// The tiles that are held at once. The other pages are for their ancestors.
const MAX_HELD: usize = PAGES - 8;
/// `NODE_PAGE_ROWS` of `drainage/nodes.wgsl`.
const ROWS: usize = 256;
const NODE_BYTES: u32 = 16;

/// The most tiles that streaming solves in a frame.
pub(crate) const TILES_PER_FRAME: usize = 3;

/// A world's kernels, and where they are recorded.
pub(crate) struct Recorder<'a> {
    pub encoder: &'a mut wgpu::CommandEncoder,
    pub program: &'a Program,
    pub resources: &'a Resources,
}

pub(crate) struct Network {
    lattice: Lattice,
    /// A heightmap's network, which takes the place of the guide's.
    traced: Option<Traced>,
    atlas: wgpu::Texture,
    table: wgpu::Buffer,
    /// Each tile's page, and when it was last used.
    pages: FxHashMap<TileId, (u32, u64)>,
    clock: u64,
    /// How many tiles have been solved.
    pub solved: u64,
    /// Whether the GPU's table lacks some of `pages`.
    is_table_stale: bool,
}

impl Network {
    /// `None` for a world with no network. Else it adds what `drainage/` binds.
    pub fn new(world: &World, resources: &mut Resources) -> Option<Self> {
        if !world.has_drainage() {
            return None;
        }
        let side = ATLAS_PAGES * PAGE;
        let atlas = resources.device().create_texture(&wgpu::TextureDescriptor {
            label: Some("drainage"),
            size: wgpu::Extent3d { width: side, height: side, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::Rgba32Uint,
            usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
            view_formats: &[],
        });
        let usage = wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST;
        let table =
            buffer(resources.device(), "drainage", (size_of::<IVec4>() * ROWS) as u64, usage);
        solve::reserve(resources);
        let heights = world.heights();
        let lattice = Lattice::new(world, cell_metres(heights.as_ref()));
        let traced = heights.as_ref().map(Traced::new);
        let pages = FxHashMap::default();
        let network = Self {
            lattice,
            traced,
            atlas,
            table,
            pages,
            clock: 0,
            solved: 0,
            is_table_stale: true,
        };
        network.bind(resources);
        Some(network)
    }

    pub fn bind(&self, resources: &mut Resources) {
        let view = || self.atlas.create_view(&Default::default());
        resources.provide_texture("node_atlas", Arc::new(()), view);
        resources.set("node_pages", &self.table);
    }

    /// The kernels that it runs.
    pub fn kernels(&self) -> &'static [&'static str] {
        if self.traced.is_some() { &[] } else { &solve::KERNELS }
    }

    /// GPU memory, apart from its buffers.
    pub fn bytes(&self) -> u64 {
        u64::from(self.atlas.width().pow(2) * NODE_BYTES)
    }

    /// Takes no tile to be there any more.
    pub fn forget(&mut self) {
        self.pages.clear();
        self.is_table_stale = true;
    }

    /// A key that is the same for areas in the same tile, and near for near ones.
    pub fn order(&self, area: Area) -> impl Ord + use<> {
        let tile = self.lattice.tiles(area).next();
        tile.map(|tile| (tile.tier, [5u32, 4, 3, 2, 1, 0].map(|up| (tile.at >> up).to_array())))
    }

    /// Solves up to `allowance` of the tiles that `area` lacks, and takes them off it. Returns whether
    /// none is lacking now. This is how streaming keeps a frame from solving many.
    pub fn approach(
        &mut self,
        recorder: &mut Recorder,
        area: Area,
        allowance: &mut usize,
    ) -> Result<bool> {
        let tiles = self.lattice.tiles(area).collect();
        self.hold(recorder, &tiles, allowance)
    }

    /// Has the tiles of as many of `areas`, from `first` on, as fit the atlas together, and returns
    /// which areas those are. Kernels that are recorded next can ask for columns in them.
    pub fn cover(
        &mut self,
        recorder: &mut Recorder,
        areas: &[Area],
        first: usize,
    ) -> Result<Range<usize>> {
        let (mut tiles, mut end) = (FxHashSet::default(), first);
        while let Some(&area) = areas.get(end) {
            let lacking = self.lattice.tiles(area).filter(|tile| !tiles.contains(tile)).count();
            if end > first && tiles.len() + lacking > MAX_HELD {
                break;
            } else if lacking > 0 {
                tiles.extend(self.lattice.tiles(area).take(MAX_HELD));
            }
            end += 1;
        }
        self.hold(recorder, &tiles, &mut { usize::MAX })?;
        if std::mem::take(&mut self.is_table_stale) {
            let Recorder { encoder, resources, .. } = recorder;
            let rows = self.rows();
            upload(resources.device(), encoder, &self.table, 0, bytemuck::cast_slice(&rows))?;
        }
        Ok(first..end)
    }

    fn hold(
        &mut self,
        recorder: &mut Recorder,
        tiles: &FxHashSet<TileId>,
        allowance: &mut usize,
    ) -> Result<bool> {
        for &tile in tiles {
            let has_parents = self.traced.is_none();
            let parent = |tile: &TileId| solve::parent(*tile).filter(|_| has_parents);
            let line: Vec<TileId> = std::iter::successors(Some(tile), parent).collect();
            for tile in &line {
                self.clock += 1;
                self.pages.entry(*tile).and_modify(|(_, used)| *used = self.clock);
            }
            let lacking = line.iter().take_while(|tile| !self.pages.contains_key(tile)).count();
            for &tile in line[..lacking].iter().rev() {
                let Some(left) = allowance.checked_sub(1) else { return Ok(false) };
                *allowance = left;
                self.fill(recorder, tile, tiles)?;
            }
        }
        Ok(true)
    }

    /// Gives `tile` the page that was used longest ago, of those that `held` leaves.
    fn fill(
        &mut self,
        recorder: &mut Recorder,
        tile: TileId,
        held: &FxHashSet<TileId>,
    ) -> Result<()> {
        match &self.traced {
            Some(traced) => traced.upload(recorder, tile)?,
            None => {
                let parent = solve::parent(tile).map(|parent| corner(self.pages[&parent].0));
                solve::record(recorder, tile, parent)?;
            }
        }
        let mut page = self.pages.len() as u32;
        if self.pages.len() == PAGES {
            let free = self.pages.iter().filter(|(tile, _)| !held.contains(tile));
            let (&oldest, &(its, _)) =
                free.min_by_key(|(_, (_, used))| *used).expect("not every page is held");
            self.pages.remove(&oldest);
            page = its;
        }
        self.clock += 1;
        self.pages.insert(tile, (page, self.clock));
        self.is_table_stale = true;
        self.solved += 1;
        let [x, y] = corner(page).as_uvec2().to_array();
        recorder.encoder.copy_buffer_to_texture(
            wgpu::TexelCopyBufferInfo {
                buffer: &recorder.resources["net_tile"],
                layout: wgpu::TexelCopyBufferLayout {
                    bytes_per_row: Some(PAGE * NODE_BYTES),
                    ..Default::default()
                },
            },
            wgpu::TexelCopyTextureInfo {
                origin: wgpu::Origin3d { x, y, z: 0 },
                ..self.atlas.as_image_copy()
            },
            wgpu::Extent3d { width: PAGE, height: PAGE, depth_or_array_layers: 1 },
        );
        Ok(())
    }

    /// `node_pages` of `drainage/nodes.wgsl`.
    fn rows(&self) -> Vec<IVec4> {
        let mut table = vec![IVec4::ZERO; ROWS];
        for (tile, &(page, _)) in &self.pages {
            let mut rows = (tile.first_row()..).map(|row| row % ROWS);
            let row = rows.find(|row| table[*row].z == 0).expect("there are more rows than pages");
            let texel = corner(page);
            table[row] = tile.at.extend(tile.tier as i32 + 1).extend(texel.x | texel.y << 16);
        }
        table
    }
}

/// The side of the finest cells: a power of two.
pub(crate) fn cell_metres(heightmap: Option<&Heights>) -> f64 {
    heightmap.map_or(lattice::GUIDE_METRES, Heights::cell_metres)
}

/// A page's first texel.
fn corner(page: u32) -> IVec2 {
    (glam::uvec2(page % ATLAS_PAGES, page / ATLAS_PAGES) * PAGE).as_ivec2()
}
