import { afterAll, vi } from "vitest";

// Test files share a process, which saves loading the libraries for each. Our own modules are still loaded anew.
vi.resetModules();
afterAll(() => void vi.unstubAllEnvs());
