//! A client's socket, which sends a small response with one plain write.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

/// Up to this size, to copy a head and a body together costs less than a vectored write does.
const LARGEST_JOINED: usize = 16 << 10;

/// hyper can join the two as well, but each connection would keep the buffer for it.
pub(super) struct Socket<S>(pub S);

impl<S: AsyncRead + Unpin> AsyncRead for Socket<S> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.0).poll_read(context, buffer)
    }
}

impl<S: AsyncWrite + Unpin> AsyncWrite for Socket<S> {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.0).poll_write(context, bytes)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        parts: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let length = parts.iter().map(|part| part.len()).sum();
        if length > LARGEST_JOINED {
            return Pin::new(&mut self.0).poll_write_vectored(context, parts);
        }
        let mut joined = Vec::with_capacity(length);
        for part in parts {
            joined.extend_from_slice(part);
        }
        self.poll_write(context, &joined)
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.0).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.0).poll_shutdown(context)
    }
}

#[cfg(test)]
mod tests {
    use tokio::io::AsyncWriteExt;

    use super::*;

    #[tokio::test]
    async fn small_and_large_responses_are_written_whole() {
        for size in [20, 10, LARGEST_JOINED] {
            let (mut socket, body) = (Socket(Vec::new()), vec![b'x'; size]);
            let parts = [IoSlice::new(b"head"), IoSlice::new(&body)];
            assert_eq!(socket.write_vectored(&parts).await.unwrap(), 4 + size);
            assert_eq!(socket.0, [b"head", body.as_slice()].concat());
        }
    }
}
