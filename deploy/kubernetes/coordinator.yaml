apiVersion: v1
kind: Service
metadata:
  name: cellfarm
spec:
  selector: {app: cellfarm-coordinator}
  ports:
    - {name: farm, port: 7400}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: cellfarm-coordinator
spec:
  # A store has one coordinator.
  replicas: 1
  serviceName: cellfarm
  selector:
    matchLabels: {app: cellfarm-coordinator}
  template:
    metadata:
      labels: {app: cellfarm-coordinator}
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: coordinator
          image: cellfarm
          args: [serve, "--listen=0.0.0.0:7400", --advertise=cellfarm, --store=/data/cellfarm-store, --keys=/keys]
          ports:
            - {name: farm, containerPort: 7400}
          # The gRPC health check is behind TLS, which a plain `grpc` probe does not speak.
          readinessProbe:
            tcpSocket: {port: farm}
            periodSeconds: 2
          resources:
            requests: {cpu: "1", memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: store, mountPath: /data}
            - {name: keys, mountPath: /keys, readOnly: true}
      volumes:
        - name: keys
          secret: {secretName: cellfarm-keys}
  volumeClaimTemplates:
    - metadata:
        name: store
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 20Gi}
