//! Questions about a world, answered on the GPU in batches with no mesh: how high the ground is,
//! what it is made of, what the climate is, where the nearest peak or cave lies.
//!
//! A probe sees the world as its recipe makes it, without edits, until it is given a history.

mod answer;
mod bounds;
mod drained;
mod edited;
mod locate;
mod pending;
mod query;
mod start;
mod water;

pub use answer::{Answer, BiomeWeights, Climate, Density, Height, Sample};
pub use bounds::{BoundsReport, Breach};
pub use edited::{Ray, Yield};
pub(crate) use locate::PEAK;
pub use pending::Pending;
pub use query::Query;
pub use start::Viewpoint;
pub use water::{Reach, Water};

use crate::{
    Error, Result, World,
    drainage::Network,
    edit::{self, ShapeBuffer},
    gpu::{Fence, Program, Readback, Resources, Source},
    known_answers,
    waiting::{block_on, refuse_on_the_web},
};
use answer::Plan;
use edited::EditTable;
use query::QueryRow;
use std::sync::Arc;

/// Keeps buffers to tens of megabytes, and a blocking call's submits short.
const BATCH: usize = 36 << 10;
const GROUP: u32 = 64;

/// Answers batches of [`Query`] about one world on one device.
///
/// The type of the answer decides how much work is done: [`Height`] and [`Density`] are cheap,
/// [`Sample`] has everything. Each kernel is compiled when it is first needed.
///
/// ```
/// use orogen::{Gpu, Probe, Query, Sample, World};
/// let (gpu, world) = (Gpu::new()?, World::preset("hills")?);
/// let mut probe = Probe::new(&gpu.device, &gpu.queue, &world)?;
/// let samples: Vec<Sample> = probe.ask(&[Query::ground(120.0, -40.0)])?;
/// assert!(samples[0].height.is_some_and(|height| height < 30.0));
/// # Ok::<(), orogen::Error>(())
/// ```
pub struct Probe {
    device: wgpu::Device,
    queue: wgpu::Queue,
    world: World,
    program: Arc<Program>,
    resources: Resources,
    edits: EditTable,
    shapes: ShapeBuffer,
    network: Option<Network>,
    /// For the encoders that were to solve tiles of it, and are not known to have run.
    fences: Vec<Fence>,
}

impl Probe {
    /// A probe for `world`.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue, world: &World) -> Result<Self> {
        refuse_on_the_web()?;
        Self::assemble(device, queue, world)
    }

    /// As [`Probe::new`], without blocking.
    pub async fn new_async(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        world: &World,
    ) -> Result<Self> {
        world.compile_async(device, queue, Self::assemble).await
    }

    fn assemble(device: &wgpu::Device, queue: &wgpu::Queue, world: &World) -> Result<Self> {
        known_answers::check(device, queue)?;
        let mut resources = Resources::new(device);
        world.bind(queue, &mut resources)?;
        let program = Arc::new(Program::new(device, source(world))?);
        Ok(Self {
            device: device.clone(),
            queue: queue.clone(),
            world: world.clone(),
            program,
            edits: EditTable::default(),
            shapes: ShapeBuffer::new(queue, &mut resources),
            network: Network::new(world, &mut resources),
            fences: Vec::new(),
            resources,
        })
    }

    /// The world that it answers for.
    pub fn world(&self) -> &World {
        &self.world
    }

    /// Turns to another world, with the same edits. If only numbers differ, nothing is compiled.
    /// On an error, all stays as it was.
    pub fn set_world(&mut self, world: &World) -> Result<()> {
        let source = source(world);
        let program = match source == *self.program.source() {
            true => self.program.clone(),
            false => Arc::new(Program::new(&self.device, source)?),
        };
        self.turn_to(world, program)
    }

    /// As [`Probe::set_world`], without blocking while shaders compile.
    pub async fn set_world_async(&mut self, world: &World) -> Result<()> {
        if source(world) == *self.program.source() {
            return self.turn_to(world, self.program.clone());
        }
        let compile = |device: &wgpu::Device, _: &wgpu::Queue, world: &World| {
            Program::new(device, source(world))
        };
        let program = world.compile_async(&self.device, &self.queue, compile).await?;
        self.turn_to(world, Arc::new(program))
    }

    fn turn_to(&mut self, world: &World, program: Arc<Program>) -> Result<()> {
        let edits = self.edits.in_world(world)?;
        let mut resources = Resources::new(&self.device);
        resources.borrow_from(&self.resources, &[]);
        world.bind(&self.queue, &mut resources)?;
        (self.edits, self.shapes) = (edits, ShapeBuffer::new(&self.queue, &mut resources));
        self.network = Network::new(world, &mut resources);
        (self.world, self.program, self.resources) = (world.clone(), program, resources);
        Ok(())
    }

    /// Compiles what answers of type `A` need, so that no frame has to wait for it.
    pub fn compile<A: Answer>(&self) -> Result<()> {
        self.program.compile_each(self.kernels(&self.plan::<A>()?))
    }

    /// As [`Probe::compile`], without blocking.
    pub async fn compile_async<A: Answer>(&self) -> Result<()> {
        self.program.compile_ahead(self.kernels(&self.plan::<A>()?)).await?;
        self.compile::<A>()
    }

    fn kernels(&self, plan: &Plan) -> Vec<&'static str> {
        let ground = ["probe_columns", "probe_heights"].iter().filter(|_| plan.columns > 0);
        let network = self.network.iter().flat_map(Network::kernels);
        ground.chain(plan.drained).chain(plan.kernels).chain(network).copied().collect()
    }

    fn plan<A: Answer>(&self) -> Result<Plan> {
        match A::PLAN.output == "reaches" && self.network.is_none() {
            true => Err(Error::Invalid(format!("{} has no drainage network", self.world.name()))),
            false => Ok(A::PLAN),
        }
    }

    /// Records the work for `queries` into `encoder`, and does not block. The answers arrive after
    /// the encoder has been submitted and the device polled. In a world with a drainage network,
    /// submit the encoders in the order of their requests.
    ///
    /// ```
    /// use orogen::{Gpu, Height, Probe, Query, World};
    /// let (gpu, world) = (Gpu::new()?, World::preset("plains")?);
    /// let mut probe = Probe::new(&gpu.device, &gpu.queue, &world)?;
    /// let mut encoder = gpu.device.create_command_encoder(&Default::default());
    /// let pending = probe.request::<Height>(&mut encoder, &[Query::ground(0.0, 0.0)])?;
    /// gpu.queue.submit([encoder.finish()]);
    /// // A game goes on with its frames until `pending.is_ready()`.
    /// assert!(pending.wait()?[0].0.is_some());
    /// # Ok::<(), orogen::Error>(())
    /// ```
    pub fn request<A: Answer>(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        queries: &[Query],
    ) -> Result<Pending<A>> {
        let rows =
            queries.iter().map(|query| query.row(&self.world)).collect::<Result<Vec<_>>>()?;
        let plan = self.plan::<A>()?;
        let batches = rows.chunks(BATCH).map(|rows| self.record(encoder, rows, &plan));
        let batches = batches.collect::<Result<_>>()?;
        let (queries, world) = (queries.to_vec(), self.world.clone());
        let (stride, decode) = ((A::PLAN.stride)(&world), A::decode);
        Ok(Pending::new(batches, move |batches| {
            let mut answers = Vec::with_capacity(queries.len());
            for (batch, queries) in batches.into_iter().zip(queries.chunks(BATCH)) {
                batch.read(|bytes| {
                    let answer = |(i, query)| decode(&bytes[i * stride..][..stride], query, &world);
                    answers.extend((0..).zip(queries).map(answer));
                })?;
            }
            Ok(answers)
        }))
    }

    /// An answer for each query, in order. It submits and blocks: not for a frame's path.
    pub fn ask<A: Answer>(&mut self, queries: &[Query]) -> Result<Vec<A>> {
        block_on(self.ask_async(queries))
    }

    /// As [`Probe::ask`], without blocking.
    pub async fn ask_async<A: Answer>(&mut self, queries: &[Query]) -> Result<Vec<A>> {
        let mut kernels = self.kernels(&self.plan::<A>()?);
        if self.edits.len() > 0 {
            kernels.extend(self.edit_kernels());
        }
        self.program.compile_ahead(kernels).await?;
        self.ask_in_batches(queries, BATCH, Self::request).await
    }

    /// Requests, submits and waits for one batch after another.
    async fn ask_in_batches<Q, A>(
        &mut self,
        questions: &[Q],
        batch: usize,
        request: fn(&mut Self, &mut wgpu::CommandEncoder, &[Q]) -> Result<Pending<A>>,
    ) -> Result<Vec<A>> {
        let (mut answers, mut own) = (Vec::new(), self.network_out_of_turn().await?);
        for questions in questions.chunks(batch) {
            let mut encoder = self.device.create_command_encoder(&Default::default());
            self.swap_network(&mut own);
            let pending = request(self, &mut encoder, questions);
            self.swap_network(&mut own);
            let pending = pending?;
            self.queue.submit([encoder.finish()]);
            answers.extend(pending.wait_async().await?);
        }
        Ok(answers)
    }

    fn record(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        rows: &[QueryRow],
        plan: &Plan,
    ) -> Result<Readback> {
        let (answers, searches, mut rows) =
            (rows.len() as u64, (plan.searches)(rows), rows.to_vec());
        let edited = self.edited_queries(&mut rows, searches);
        let count = rows.len() as u64;
        let room = count.next_power_of_two().min(count.next_multiple_of(BATCH as u64));
        let stride = (plan.stride)(&self.world) as u64;
        let column_bytes = u64::from(plan.columns * self.world.column_bytes());
        self.resources.reserve("asked", 16);
        self.resources.reserve("waters", room * size_of::<water::WaterRow>() as u64);
        self.resources.reserve("queries", room * size_of::<QueryRow>() as u64);
        self.resources.reserve("columns", room * column_bytes);
        self.resources.reserve("heights", room * 4);
        if plan.kernels.contains(&"probe_climates") {
            self.resources.reserve("replies", room * size_of::<answer::Reply>() as u64);
        }
        self.resources.reserve(plan.output, room * stride);
        self.record_columns(encoder, &mut rows, plan)?;

        let resources = &self.resources;
        let groups = (count as u32).div_ceil(GROUP);
        let mut pass = encoder.begin_compute_pass(&Default::default());
        self.program.run(&mut pass, "probe_heights", resources, [groups, searches.into(), 1])?;
        drop(pass);
        self.find_edited(encoder, &rows, &edited)?;
        let mut pass = encoder.begin_compute_pass(&Default::default());
        for kernel in plan.kernels {
            let groups = (answers as u32).div_ceil(GROUP);
            self.program.run(&mut pass, kernel, &self.resources, [groups, 1, 1])?;
        }
        drop(pass);
        self.amend(encoder, &edited, plan.kernels)?;
        let output = (&self.resources[plan.output], 0..answers * stride);
        Ok(Readback::new(&self.device, encoder, &[output]))
    }
}

impl std::fmt::Debug for Probe {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Probe").field("world", &self.world).finish_non_exhaustive()
    }
}

pub(crate) fn source(world: &World) -> Source {
    let mut source = world.source();
    source.add_files(&[orogen_shaders::PACKING]);
    edit::add_wgsl(&mut source, world);
    source.add_files(orogen_shaders::PROBE);
    source.add_files(world.has_drainage().then_some(orogen_shaders::REACHES).as_slice());
    source
}
