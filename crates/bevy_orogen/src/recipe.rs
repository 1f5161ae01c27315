//! Worlds as assets.

use bevy::{
    asset::{
        AssetLoader, AssetPath, AssetServerMode, LoadContext,
        io::{AssetSourceId, ErasedAssetReader, Reader},
    },
    platform::collections::HashMap,
    prelude::*,
    tasks::{block_on, futures_lite::StreamExt},
};
use orogen::{Error, Files};
use std::{
    io,
    panic::AssertUnwindSafe,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

/// A world from the asset server: a `.toml` recipe, a `.wgsl` field or a heightmap.
///
/// All that it names comes from the same asset source, and a change to any of that reloads it. One
/// with a mistake still loads, and holds the error, as Bevy watches only the files of what has loaded.
#[derive(Asset, TypePath, Clone, Debug)]
pub struct Recipe(pub(crate) Arc<Result<orogen::World, Arc<Error>>>);

impl Recipe {
    /// Its world, or its mistake.
    pub fn world(&self) -> Result<&orogen::World, &Error> {
        self.0.as_ref().as_ref().map_err(Arc::as_ref)
    }
}

impl From<orogen::World> for Recipe {
    fn from(world: orogen::World) -> Self {
        Self(Arc::new(Ok(world)))
    }
}

#[derive(TypePath)]
pub(crate) struct RecipeLoader(AssetServer);

impl FromWorld for RecipeLoader {
    fn from_world(world: &mut World) -> Self {
        Self(world.resource::<AssetServer>().clone())
    }
}

impl AssetLoader for RecipeLoader {
    type Asset = Recipe;
    type Settings = ();
    type Error = BevyError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        (): &(),
        context: &mut LoadContext<'_>,
    ) -> Result<Recipe> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).await?;
        let (own, source) =
            (context.path().path().to_owned(), context.path().source().clone_owned());
        let files = Arc::new(AssetFiles {
            assets: AssertUnwindSafe((self.0.clone(), source.clone())),
            read: Mutex::new([(own.clone(), bytes.into())].into()),
        });
        let world = orogen::World::load_in(&own, files.clone());
        let paths: Vec<PathBuf> = files.cache().drain().map(|(path, _)| path).collect();
        // Reading through the context is what makes Bevy watch a file.
        for path in paths.into_iter().filter(|path| *path != own) {
            context.read_asset_bytes(AssetPath::from(path).with_source(source.clone())).await?;
        }
        Ok(Recipe(Arc::new(world.map_err(Arc::new))))
    }

    /// Any other file is taken for a world where a `Handle<Recipe>` is asked for.
    fn extensions(&self) -> &[&str] {
        &["terrain.toml"]
    }
}

/// One asset source, as the engine reads it.
struct AssetFiles {
    assets: AssertUnwindSafe<(AssetServer, AssetSourceId<'static>)>,
    read: Mutex<HashMap<PathBuf, Arc<[u8]>>>,
}

impl AssetFiles {
    fn cache(&self) -> MutexGuard<'_, HashMap<PathBuf, Arc<[u8]>>> {
        self.read.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn reader(&self) -> io::Result<&dyn ErasedAssetReader> {
        let (server, source) = &*self.assets;
        let source = server.get_source(source).map_err(io::Error::other)?;
        match server.mode() {
            AssetServerMode::Unprocessed => Ok(source.reader()),
            AssetServerMode::Processed => source.processed_reader().map_err(io::Error::other),
        }
    }
}

impl Files for AssetFiles {
    fn read(&self, path: &Path) -> io::Result<Arc<[u8]>> {
        if let Some(bytes) = self.cache().get(path) {
            return Ok(bytes.clone());
        }
        let mut bytes = Vec::new();
        block_on(async {
            let mut file = self.reader()?.read(path).await.map_err(io::Error::other)?;
            file.read_to_end(&mut bytes).await
        })?;
        Ok(self.cache().entry(path.to_owned()).or_insert(bytes.into()).clone())
    }

    fn list(&self, folder: &Path) -> Option<Vec<PathBuf>> {
        block_on(async {
            let paths = self.reader().ok()?.read_directory(folder).await.ok()?;
            Some(paths.filter_map(|path| path.file_name().map(PathBuf::from)).collect().await)
        })
    }
}
