import { afterAll, vi } from "vitest";

// Test files share a process, which saves loading the libraries for each. The tests' own modules are loaded anew.
vi.resetModules();
afterAll(() => void vi.unstubAllEnvs());
