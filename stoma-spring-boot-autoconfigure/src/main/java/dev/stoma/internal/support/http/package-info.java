/**
 * The text of HTTP: headers, targets, media types and addresses. Not API.
 */
@NullMarked
package dev.stoma.internal.support.http;

import org.jspecify.annotations.NullMarked;
