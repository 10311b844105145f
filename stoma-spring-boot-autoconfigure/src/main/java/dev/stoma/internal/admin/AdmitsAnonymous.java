package dev.stoma.internal.admin;

/**
 * Marks an authenticator that lets a request with no credential pass, and so cannot
 * protect the admin API.
 */
public interface AdmitsAnonymous {

}
