//! Which kernels a batch runs, in which order, and over how many threads.

use super::{
    layout::{GridShape, SURVEY_THREADS},
    timer::Pass,
};

/// The threads of a dispatch.
#[derive(Clone, Copy)]
pub(super) enum Over {
    /// This many threads, for each of this many grids or tiles.
    Each(u32, u32),
    /// As many as the GPU has counted.
    Counted(Count),
}

/// In the order of `dispatches` in `passes/batch.wgsl`.
#[derive(Clone, Copy)]
pub(super) enum Count {
    AllVertices,
    ChunkVertices,
    LiveSampleColumns,
    LiveCellColumns,
}

/// What a batch holds, as far as that decides its kernels.
#[derive(Clone, Copy)]
pub(super) struct Load {
    pub shape: GridShape,
    pub jobs: u32,
    /// Whether each job has a coarser grid too.
    pub levels: bool,
    pub new_tiles: u32,
    pub edited: bool,
    /// Whether the world places structures by rules.
    pub sites: bool,
    /// Whether to place vertices by the kernel that knows no edits and no sharp edges.
    pub plain: bool,
}

impl Load {
    /// The kernels that count lanes, each over the threads of the one that it stands for.
    pub fn tallies(self) -> Vec<(&'static str, Over)> {
        let tally = |(kernel, over): (&str, Over)| {
            let name = match kernel {
                "sample_density" => "tally_sample_density",
                "count_cells" => "tally_count_cells",
                "sum_slices" => "tally_sum_slices",
                "list_vertices" => "tally_list_vertices",
                "place_vertices" | "place_plain_vertices" => "tally_place_vertices",
                "connect_vertices" => "tally_connect_vertices",
                _ => return None,
            };
            Some((name, over))
        };
        [Pass::Density, Pass::Contour]
            .into_iter()
            .flat_map(|pass| self.kernels(pass))
            .filter_map(tally)
            .collect()
    }

    pub fn kernels(self, pass: Pass) -> Vec<(&'static str, Over)> {
        use {Count::*, Over::*};
        let Self { shape, jobs, levels, new_tiles, edited, sites, plain } = self;
        let grids = if levels { 2 * jobs } else { jobs };
        let rows = Each(shape.slices() * shape.cells, jobs);
        let seams = Each(shape.seam_lines(), jobs);
        // Each with whether it runs.
        let kernels: &[(&str, Over, bool)] = match pass {
            Pass::Columns => &[
                ("fill_columns", Each(shape.columns(), new_tiles), new_tiles > 0),
                ("range_columns", Each(shape.brick_columns(), new_tiles), new_tiles > 0),
            ],
            Pass::Rejection => &[
                ("reject", Each(shape.brick_columns(), grids), true),
                ("list_live", Each(1, 1), true),
            ],
            Pass::Density => &[("sample_density", Counted(LiveSampleColumns), true)],
            Pass::Contour if shape.blocks => &[
                ("find_faces", rows, true),
                ("count_rectangles", rows, true),
                ("sum_slices", Each(shape.slices(), grids), true),
                ("place_meshes", Each(1, 1), true),
                ("connect_rectangles", rows, true),
            ],
            Pass::Contour => &[
                ("count_cells", Counted(LiveCellColumns), true),
                ("count_seams", seams, levels),
                ("sum_slices", Each(shape.slices(), grids), true),
                ("place_meshes", Each(1, 1), true),
                ("list_vertices", Counted(LiveCellColumns), true),
                ("connect_seams", seams, levels),
                ("place_vertices", Counted(AllVertices), !plain),
                ("place_plain_vertices", Counted(AllVertices), plain),
                ("connect_vertices", Counted(ChunkVertices), true),
                ("link_parents", Counted(ChunkVertices), levels),
            ],
            Pass::Materials => &[
                ("gather_marks", Counted(ChunkVertices), (edited || sites) && !shape.blocks),
                ("assign_materials", Counted(ChunkVertices), true),
                ("survey", Each(SURVEY_THREADS, jobs), levels),
            ],
        };
        kernels.iter().filter(|kernel| kernel.2).map(|&(name, over, _)| (name, over)).collect()
    }
}
