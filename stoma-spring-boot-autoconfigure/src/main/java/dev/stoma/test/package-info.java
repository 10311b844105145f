/**
 * Runs policies and routes in a test, with no server and no application context. Needs
 * {@code spring-test}.
 */
@NullMarked
package dev.stoma.test;

import org.jspecify.annotations.NullMarked;
