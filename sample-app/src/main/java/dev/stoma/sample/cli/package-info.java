/**
 * The standalone gateway's commands.
 */
@NullMarked
package dev.stoma.sample.cli;

import org.jspecify.annotations.NullMarked;
