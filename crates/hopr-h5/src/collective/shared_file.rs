//! A file that all ranks write, through MPI-IO.

use mpi::ffi;
use mpi::traits::{AsRaw, Communicator, Equivalence};
use std::ffi::{CString, c_int};
use std::io;
use std::mem::MaybeUninit;
use std::path::Path;

/// An open file. All ranks open and [close](Self::close) it together, and each writes its own bytes.
pub struct SharedFile(ffi::MPI_File);

// SAFETY: the handle is not tied to a thread. Which threads may call MPI is for its caller to respect, as with
// every other call.
unsafe impl Send for SharedFile {}

fn checked(code: c_int) -> io::Result<()> {
    if code == ffi::MPI_SUCCESS as c_int {
        return Ok(());
    }
    let mut text = vec![0u8; ffi::MPI_MAX_ERROR_STRING as usize + 1];
    let mut len = 0;
    // SAFETY: the buffer has the length that MPI asks for.
    unsafe { ffi::MPI_Error_string(code, text.as_mut_ptr().cast(), &raw mut len) };
    text.truncate(len as usize);
    Err(io::Error::other(String::from_utf8_lossy(&text)))
}

impl SharedFile {
    /// Opens a file that exists.
    pub fn open(world: &impl Communicator, path: &Path) -> io::Result<Self> {
        let path = CString::new(path.as_os_str().as_encoded_bytes())?;
        let mode = ffi::MPI_MODE_WRONLY as c_int;
        let mut file = MaybeUninit::uninit();
        // SAFETY: the handles are valid and the path ends with a zero. The file is set if the call succeeds.
        unsafe {
            let info = ffi::RSMPI_INFO_NULL;
            checked(ffi::MPI_File_open(
                world.as_raw(),
                path.as_ptr(),
                mode,
                info,
                file.as_mut_ptr(),
            ))?;
            Ok(Self(file.assume_init()))
        }
    }

    /// Writes all the bytes at `offset`.
    pub fn write_at(&mut self, mut offset: u64, mut bytes: &[u8]) -> io::Result<()> {
        const MOST_AT_ONCE: usize = 1 << 30;
        let byte = u8::equivalent_datatype().as_raw();
        while !bytes.is_empty() {
            let len = bytes.len().min(MOST_AT_ONCE) as c_int;
            let mut status = MaybeUninit::zeroed();
            let mut written = 0;
            // SAFETY: the file is open, the buffer has `len` bytes, and the write fills in the status.
            unsafe {
                let start = bytes.as_ptr().cast();
                checked(ffi::MPI_File_write_at(
                    self.0,
                    offset as _,
                    start,
                    len,
                    byte,
                    status.as_mut_ptr(),
                ))?;
                checked(ffi::MPI_Get_count(status.as_ptr(), byte, &raw mut written))?;
            }
            // A full disk may show in no other way.
            if !(1..=len).contains(&written) {
                return Err(io::Error::new(
                    io::ErrorKind::WriteZero,
                    "MPI-IO wrote nothing; the disk may be full",
                ));
            }
            bytes = &bytes[written as usize..];
            offset += written as u64;
        }
        Ok(())
    }

    /// Closes the file, once all bytes are written.
    pub fn close(mut self) -> io::Result<()> {
        // SAFETY: the file is open, and is not used again.
        checked(unsafe { ffi::MPI_File_close(&raw mut self.0) })
    }
}
