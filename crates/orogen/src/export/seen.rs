//! A box of the ground with the levels of detail that an observer would see.

use super::{Export, Exporter, Progress};
use crate::{History, Mesh, Observer, Result, Settings, Terrain};
use glam::DVec3;

impl Exporter {
    pub(super) async fn seen(
        &mut self,
        export: &Export,
        observer: Observer,
        mut progress: impl Progress,
    ) -> Result<Mesh> {
        let settings = Settings {
            reject: export.reject,
            memory_budget: export.memory_budget,
            ..Settings::default()
        };
        let mut history = History::default();
        history.push(&self.edits);
        let mut terrain = Terrain::assemble_async(
            &self.device,
            &self.queue,
            &self.world,
            settings,
            history,
            export.cap(&self.world),
        )
        .await?;
        terrain
            .settle_with(&[export.widened(observer)], |terrain| {
                let stats = terrain.stats();
                self.work = stats.work;
                progress(stats.work.chunks, stats.work.chunks + stats.queued_chunks as u64)
            })
            .await?;
        let mut mesh = terrain.snapshot_async(observer.position, None).await?;
        if !export.closed {
            let inside = |[a, b, c]: [DVec3; 3]| {
                (a.max(b).max(c).cmpge(export.min) & a.min(b).min(c).cmple(export.max)).all()
            };
            let triangles =
                mesh.corners().zip(&mesh.triangles).filter(|(corners, _)| inside(*corners));
            mesh = mesh.part(&triangles.map(|(_, triangle)| *triangle).collect::<Vec<_>>());
        }
        let shift = mesh.origin - export.origin;
        mesh.origin = export.origin;
        for position in &mut mesh.positions {
            *position = (glam::Vec3::from(*position).as_dvec3() + shift).as_vec3().into();
        }
        Ok(mesh)
    }
}
