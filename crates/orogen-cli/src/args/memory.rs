//! The flag for the memory that meshes may take.

#[derive(clap::Args, Clone)]
pub struct MemoryArgs {
    /// The most GPU memory for meshes, as far as the device allows [default: by the quality, 256 at high]
    #[arg(long, value_name = "MIB", value_parser = clap::value_parser!(u64).range(1..=4096), allow_negative_numbers = true)]
    memory: Option<u64>,
}

impl MemoryArgs {
    pub fn bytes(&self) -> Option<u64> {
        self.memory.map(|mebibytes| mebibytes << 20)
    }
}
