"use client";

/** Shows that the test would see a hydration error. */
export default function Broken() {
  return <p>{typeof window}</p>;
}
