"""SFTP: mailboxes on other people's servers, and those that we host with OpenSSH."""
