import { NES } from "jsnes";
import { random, report } from "../common.js";

// A cartridge whose program turns the picture on, then scrolls it and sums a page of RAM for ever.
const cartridge = new Uint8Array(16 + 16384 + 8192), next = random(3);
cartridge.set([0x4e, 0x45, 0x53, 0x1a, 1, 1]);
cartridge.set([
  0xa9, 0x1e, 0x8d, 0x01, 0x20, // LDA #$1E; STA $2001
  0xa2, 0x00, // LDX #0
  0x8a, 0x7d, 0x00, 0x02, 0x2a, 0x45, 0x10, 0x9d, 0x00, 0x02, // TXA; ADC $200,X; ROL; EOR $10; STA $200,X
  0xe8, 0xd0, 0xf3, // INX; BNE to the TXA
  0xe6, 0x10, 0x8d, 0x05, 0x20, 0x4c, 0x05, 0xc0, // INC $10; STA $2005; JMP to the LDX
], 16);
cartridge.set([0x00, 0xc0, 0x00, 0xc0, 0x00, 0xc0], 16 + 16384 - 6);
for (let n = 16 + 16384; n < cartridge.length; n++) cartridge[n] = next() * 256;
let picture;
const nes = new NES({ onFrame: (frame) => (picture = frame), onAudioSample() {} });
nes.loadROM(cartridge);
for (let n = 0; n < 20; n++) nes.frame();
report([Array.from(picture), Array.from(nes.cpu.mem.slice(0, 0x300))]);
