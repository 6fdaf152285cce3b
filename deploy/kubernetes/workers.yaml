apiVersion: apps/v1
kind: Deployment
metadata:
  name: cellfarm-worker
spec:
  replicas: 3
  selector:
    matchLabels: {app: cellfarm-worker}
  template:
    metadata:
      labels: {app: cellfarm-worker}
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: cellfarm
          args: [worker, --access=/access/worker-access.toml, "--coordinator=cellfarm:7400"]
          # A worker takes its threads and its memory from these limits.
          resources:
            limits: {cpu: "4", memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: access, mountPath: /access, readOnly: true}
      volumes:
        - name: access
          secret: {secretName: cellfarm-worker-access}
