/**
 * Collects configuration faults into one report. Not API.
 */
@NullMarked
package dev.stoma.internal.fault;

import org.jspecify.annotations.NullMarked;
