//! Keeps compiled pipelines between runs, where wgpu can: on Vulkan.

use crate::storage::Storage;
use orogen::{AttachedCache, Gpu, wgpu};
use std::{
    hash::{DefaultHasher, Hasher},
    sync::Arc,
};

/// A cache never forgets, and every change to a world's WGSL adds to it. Past this it starts anew.
const MAX_BYTES: usize = 64 << 20;

/// It is written when it is dropped.
pub struct KeptPipelines {
    storage: Arc<dyn Storage>,
    name: String,
    cache: wgpu::PipelineCache,
    /// Of the data that it started from.
    checksum: Option<[u8; 8]>,
    _attached: AttachedCache,
}

fn checksum_of(data: &[u8]) -> [u8; 8] {
    let mut hasher = DefaultHasher::new();
    hasher.write(data);
    hasher.finish().to_le_bytes()
}

impl KeptPipelines {
    pub fn open(gpu: &Gpu, storage: Arc<dyn Storage>) -> Option<Self> {
        let name = wgpu::util::pipeline_cache_key(&gpu.adapter.get_info())
            .filter(|_| gpu.device.features().contains(wgpu::Features::PIPELINE_CACHE))?;
        let file = storage.read_cache(&name).unwrap_or_default();
        let kept = file
            .split_first_chunk::<8>()
            .filter(|(sum, data)| data.len() <= MAX_BYTES && **sum == checksum_of(data));
        let descriptor = wgpu::PipelineCacheDescriptor {
            label: Some(&name),
            data: kept.map(|(_, data)| data),
            fallback: true,
        };
        // SAFETY: by its checksum the data is what `get_data` gave. wgpu checks that it was for this driver.
        #[expect(unsafe_code)]
        let cache = unsafe { gpu.device.create_pipeline_cache(&descriptor) };
        let _attached = AttachedCache::new(&gpu.device, cache.clone());
        Some(Self { storage, name, cache, checksum: kept.map(|(sum, _)| *sum), _attached })
    }

    pub fn move_to(self, gpu: &Gpu) -> Option<Self> {
        Self::open(gpu, self.storage.clone())
    }
}

impl Drop for KeptPipelines {
    fn drop(&mut self) {
        let Some(data) = self.cache.get_data() else { return };
        let checksum = checksum_of(&data);
        if self.checksum != Some(checksum) {
            self.storage.write_cache(&self.name, &[&checksum[..], &data].concat());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_host::Memory;
    use orogen::{Observer, Settings, Terrain, World, glam::DVec3};

    #[test]
    fn a_cache_serves_its_own_device_is_found_again_and_is_dropped_if_damaged() {
        let [gpu, other] =
            [(); 2].map(|()| Gpu::with_features(wgpu::Features::PIPELINE_CACHE).unwrap());
        let storage = Arc::new(Memory::default());
        let open = || KeptPipelines::open(&gpu, storage.clone());
        let Some(first) = open() else {
            return assert_ne!(gpu.adapter.get_info().backend, wgpu::Backend::Vulkan);
        };
        assert_eq!(AttachedCache::of(&gpu.device).as_ref(), Some(&first.cache));
        assert_eq!((first.checksum, AttachedCache::of(&other.device)), (None, None));
        let world = World::preset("plains").unwrap();
        let mut terrain =
            Terrain::new(&gpu.device, &gpu.queue, &world, Settings::default()).unwrap();
        terrain.settle(&[Observer::collision_only(DVec3::ZERO)]).unwrap();
        assert!(terrain.collision().meshes().next().is_some());
        let name = first.name.clone();
        drop(first);
        assert_eq!(AttachedCache::of(&gpu.device), None);

        let mut file = storage.read_cache(&name).unwrap();
        assert_eq!(open().unwrap().checksum, file.first_chunk().copied());
        *file.last_mut().unwrap() ^= 1;
        storage.write_cache(&name, &file);
        assert_eq!(open().unwrap().checksum, None);
    }
}
