//! What carries packets: a serial port, UDP, or a local socket to the emulator. A send never waits or fails, because
//! the time-outs at both ends answer for whatever is lost.

use std::io;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{self, UnixDatagram};
use std::time::Duration;

use astrobed_scenario::table::Hardware;
use rustix::event::{PollFd, PollFlags, poll};

use crate::serial::SerialLine;

pub enum Port {
    Serial(SerialLine),
    /// With the address to send to, once it is known.
    Udp(UdpSocket, Option<SocketAddr>),
    Local(UnixDatagram, net::SocketAddr),
}

/// The two ends of the link to an emulator.
#[derive(Debug, Clone, Copy)]
pub enum End {
    Bridge,
    Emulator,
}

impl Port {
    /// `None` for hardware that is reached by a topic alone.
    pub fn to_hardware(hardware: &Hardware) -> Result<Option<Self>, String> {
        if let Some(serial) = &hardware.serial {
            let line = SerialLine::open(serial).map_err(|cause| format!("table.hardware.serial.device: {cause}"))?;
            return Ok(Some(Self::Serial(line)));
        }
        let connect = |address: SocketAddr| {
            let any = if address.is_ipv4() { Ipv4Addr::UNSPECIFIED.into() } else { Ipv6Addr::UNSPECIFIED.into() };
            let socket = UdpSocket::bind(SocketAddr::new(any, 0))?;
            socket.connect(address)?;
            Self::Udp(socket, Some(address)).never_waiting()
        };
        let refusal = |cause: io::Error| format!("table.hardware.udp: cannot be reached: {cause}");
        hardware.udp.map(connect).transpose().map_err(refusal)
    }

    /// A receiver's end of UDP.
    pub fn listening(address: SocketAddr) -> io::Result<Self> {
        Self::Udp(UdpSocket::bind(address)?, None).never_waiting()
    }

    /// A socket with a name but no address, so that nothing meant for an emulator can reach a machine.
    pub fn local(end: End, run: &str) -> Result<Self, String> {
        let name = |end| {
            net::SocketAddr::from_abstract_name(format!("astrobed/{end:?}/{:08x}", crc32fast::hash(run.as_bytes())))
        };
        let other = match end {
            End::Bridge => End::Emulator,
            End::Emulator => End::Bridge,
        };
        let bind = || Self::Local(UnixDatagram::bind_addr(&name(end)?)?, name(other)?).never_waiting();
        bind().map_err(|cause: io::Error| format!("is another emulated table running in this namespace? {cause}"))
    }

    fn never_waiting(self) -> io::Result<Self> {
        match &self {
            Self::Serial(_) => {}
            Self::Udp(socket, _) => socket.set_nonblocking(true)?,
            Self::Local(socket, _) => socket.set_nonblocking(true)?,
        }
        Ok(self)
    }

    /// Why nothing can be sent for now.
    pub fn obstacle(&self) -> Option<String> {
        if let Self::Serial(line) = self { line.obstacle() } else { None }
    }

    pub fn send(&mut self, bytes: &[u8]) {
        let _ = match self {
            Self::Serial(line) => Ok(line.write(bytes)),
            Self::Udp(socket, peer) => peer.map_or(Ok(0), |peer| socket.send_to(bytes, peer)),
            Self::Local(socket, peer) => socket.send_to_addr(bytes, peer),
        };
    }

    /// Whatever comes within `wait`.
    pub fn receive<'a>(&mut self, buffer: &'a mut [u8], wait: Duration) -> &'a [u8] {
        // A socket's own time-out is rounded up to the kernel's tick.
        let wait_for =
            |socket: BorrowedFd| poll(&mut [PollFd::new(&socket, PollFlags::IN)], wait.try_into().ok().as_ref());
        let mut read = || match self {
            Self::Serial(line) => Ok(line.read(buffer, wait)),
            Self::Udp(socket, peer) => {
                wait_for(socket.as_fd())?;
                let (length, sender) = socket.recv_from(buffer)?;
                *peer = Some(sender);
                Ok(length)
            }
            Self::Local(socket, _) => {
                wait_for(socket.as_fd())?;
                socket.recv(buffer)
            }
        };
        let length = read().unwrap_or(0);
        &buffer[..length]
    }
}
