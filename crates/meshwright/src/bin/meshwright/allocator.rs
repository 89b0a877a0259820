//! The command's allocator.
//!
//! On a mesh of a few megabytes the system allocator spends a third of the run in page faults.
//! mimalloc asks for huge pages and reuses what is freed.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;
