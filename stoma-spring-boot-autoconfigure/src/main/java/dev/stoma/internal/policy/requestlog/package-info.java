/**
 * {@code request-log} notes a request on its way in and completes the record when the
 * response ends. A bounded queue hands it to a thread that writes it.
 */
@NullMarked
package dev.stoma.internal.policy.requestlog;

import org.jspecify.annotations.NullMarked;
